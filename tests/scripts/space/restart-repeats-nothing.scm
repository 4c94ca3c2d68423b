;; A speculation that aborts inside `guard` restarts that form. The text that it had already written
;; to a string port must not appear twice.
(define (caught) (guard (e (#t e)) (error "bad:" (list 1 2 (begin (display "!") 3)))))
(define (both a b) (list b a))
(both (condition/report-string (caught)) 0)
; => (0 !"bad: (1 2 3)")
