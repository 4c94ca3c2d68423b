;; A built-in forces what its job needs.
(define (from n) (cons n (from (+ n 1))))
(length (list (car 0) (car 0))) ; => 2
(equal? (list 1 2 (car 0)) (list 1 3 (car 0))) ; => #f
(equal? (from 0) '(0 1 2)) ; => #f
(sort '(3 1 2) (lambda (a b) ((lambda (answer) answer) (< a b)))) ; => (1 2 3)
