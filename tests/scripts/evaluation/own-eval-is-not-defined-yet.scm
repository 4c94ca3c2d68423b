;; While `eval` is being defined, the name still means the built-in.
(define limit 1)
(define (hold) (list (+ limit 1)))
(define held (hold))
(define (prepare) (eval (list 'set! 'limit 5) (interaction-environment)))
(define eval (prepare))
held ; => (6)
