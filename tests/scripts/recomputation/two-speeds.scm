;; One reader goes twice as fast as the other, within one walk.
;; live: 12
(define (from n) (cons n (from (+ n 1))))
(define (alternate xs) (cons (car xs) (alternate (cddr xs))))
(define (both xs) (map + xs (alternate xs)))
(list-ref (both (from 0)) 1500000) ; => 4500000
