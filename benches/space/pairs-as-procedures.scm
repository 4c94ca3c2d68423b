;; Put before a program to make its pairs out of procedures, as SICP 4.2.3 does.
(define (cons head tail) (lambda (receive) (receive head tail)))
(define (car pair) (pair (lambda (head tail) head)))
(define (cdr pair) (pair (lambda (head tail) tail)))
