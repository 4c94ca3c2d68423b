;; `get` selects from the `items` of the first call of `make`, whatever its operand is.
(define (make items) (list (lambda (ignored) (car items)) (get items)))
(define (same (value strict)) value)
(define get (same (car (make '(1)))))
(define held (make '(2)))
(define size (heap-live-bytes))
(cadr held) ; => 1
