;; A form with a dynamic extent forces its body's value before the extent ends.
(define (same x) x)
(guard (condition (#t 'caught)) (same (car 0))) ; => caught
(define level (make-parameter 'outer))
(parameterize ((level 'inner)) (same (level))) ; => inner
(dynamic-wind (lambda () (display "(")) (lambda () (same (display "x"))) (lambda () (display ")")))
(+ 1 (call/cc (lambda (leave) (same (leave 1)))))
; => (x)
; => 2
(with-exception-handler (lambda (n) (* n 2)) (lambda () (same (raise-continuable 4)))) ; => 8
