;; The pairs are closures.
;; live: 12
(define (cons first rest) (lambda (pick) (pick first rest)))
(define (car pair) (pair (lambda (first rest) first)))
(define (cdr pair) (pair (lambda (first rest) rest)))
(define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
(define (from n) (cons n (from (+ n 1))))
(define naturals (from 0))
(nth naturals 1000000) ; => 1000000
(nth naturals 5) ; => 5
