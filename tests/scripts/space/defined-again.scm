;; An exercise file defines every name again.
;; live: 12
(define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
(define (add a b) (cons (+ (car a) (car b)) (add (cdr a) (cdr b))))
(define ones (cons 1 ones))
(define nat (cons 1 (add ones nat)))
(define r (nth nat 1000000))
r
(define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
(define (add a b) (cons (+ (car a) (car b)) (add (cdr a) (cdr b))))
(define ones (cons 1 ones))
(define nat (cons 1 (add ones nat)))
(define r (nth nat 5))
r
; => 1000001
; => 6
