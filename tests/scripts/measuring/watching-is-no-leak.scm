;; A program that calls `heap-live-bytes` all the time still has its piles evaluated ahead.
;; live: 24
(define (from n) (cons n (from (+ n 1))))
(define (sums xs total) (cons total (sums (cdr xs) (+ total (* (car xs) (length '(1)))))))
(define (walk (xs strict) (n strict))
  (if (= (remainder n 50000) 0) (heap-live-bytes))
  (if (= n 0) (car xs) (walk (cdr xs) (- n 1))))
(walk (sums (from 1) 0) 1500000) ; => 1125000750000
