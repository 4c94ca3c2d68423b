;; Pairs that a program makes out of procedures print as lists.
;; flags: --print-length 3
(define (cons head tail) (lambda (choose) (choose head tail)))
(define (car pair) (pair (lambda (head tail) head)))
(define (cdr pair) (pair (lambda (head tail) tail)))
(cons (cons 1 2) '(3)) ; => ((1 . 2) 3)
(define (from n) (cons n (from (+ n 1))))
(from 0) ; => (0 1 2 ...)
(display (list (cons "a" '()))) ; => ((a))
