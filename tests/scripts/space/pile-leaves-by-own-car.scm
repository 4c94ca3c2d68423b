;; The printer calls the program's own `car`, so a pile can be reached through that although no
;; later form names it.
;; stress: no
(define step 1)
(define (count n total) (if (= n 0) (list total) (count (- n 1) (+ total step))))
(define piled (count 300000 0))
(define (cons a b) (lambda (m) (m a b)))
(define (car z) piled)
(define (cdr z) (z (lambda (p q) q)))
(define step 2)
(cons 1 '()) ; => ((600000))
