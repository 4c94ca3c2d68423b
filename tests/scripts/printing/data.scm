;; `write` gives what `read` takes, and `display` the bare text, at any depth.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define datum (list "a b" #\c (vector 'd "e" '()) (cons 1 2) (vector) ''f))
(write-line datum) ; => ("a b" #\c #(d "e" ()) (1 . 2) #() (quote f))
(displayln datum) ; => (a b c #(d e ()) (1 . 2) #() (quote f))
(pp '(1 "2")) ; => (1 "2")
(define port (open-output-string))
(write '("x") port)
(display '("x") port)
(write-simple '(y) port)
(get-output-string port) ; => "(\"x\")(x)(y)"
(guard (e (#t (condition/report-string e))) (display 1 2))
; => "display: expected a textual output port, got 2"
