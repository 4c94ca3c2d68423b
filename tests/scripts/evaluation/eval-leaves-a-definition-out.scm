;; The definition never runs, so `set-car!` is still the built-in.
(guard (condition (#t 0)) (eval '(begin (car '()) (define (set-car! pair value) 0)))) ; => 0
(define (hold (pair strict)) (list (car pair)))
(define pair (cons 1 2))
(define held (hold pair))
(set-car! pair 5)
held ; => (5)
