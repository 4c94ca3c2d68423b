;; A parameter's converter runs on the way in, and its old value comes back on any way out.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define width (make-parameter 1 (lambda (n) (* n 10))))
(define name (make-parameter 'outer))
(parameterize ((width 2) (name (width))) (+ (width) (name))) ; => 30
(call/cc (lambda (k) (parameterize ((width 3)) (k (width))))) ; => 30
(width) ; => 10
(call/cc (lambda (k)
           (dynamic-wind void
                         (lambda () (parameterize ((name 'inner)) (k 'left)))
                         (lambda () (display (name))))))
; => outer
; => left
(define port (open-output-string))
(parameterize ((current-output-port port)) (display '(1 "a")))
(get-output-string port) ; => "(1 a)"
(guard (e (#t (condition/report-string e))) (parameterize ((car 1)) 0))
; => "parameterize: expected a parameter, got #<procedure car>"
