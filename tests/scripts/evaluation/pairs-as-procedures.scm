;; A program's own pairs work with quoted lists, and print as lists.
;; flags: --print-length 4
;; flags: --print-length 4 --pairs strict
(define (cons head tail) (lambda (receive) (receive head tail)))
(define (car pair) (pair (lambda (head tail) head)))
(define (cdr pair) (pair (lambda (head tail) tail)))
(car (cdr '(x y z))) ; => y
(cons 'w '(x y)) ; => (w x y)
(cons (cons 1 2) 3) ; => ((1 . 2) . 3)
(define (from n) (cons n (from (+ n 1))))
(from 1) ; => (1 2 3 4 ...)
