;; A definition that never finishes leaves the name as it was.
(define leave #f)
(define items (list 1 2))
(call/cc (lambda (k) (set! leave k) 'first)) ; => first
(define items (leave 'second)) ; => second
(length (iota 20)) ; => 20
items ; => (1 2)
