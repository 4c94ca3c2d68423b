;; A definition that is escaped from leaves the built-in of that name, with its effects.
(define out #f)
(define start (call/cc (lambda (k) (set! out k) 'first)))
(define set-cdr! (out 'second))
(define (hold (pair strict)) (list (cdr pair)))
(define cell (cons 1 2))
(define held (hold cell))
(set-cdr! cell 3)
held ; => (3)
