;; A walk along a stream whose cells are forced and dropped: everything dies young.
(define (from n) (cons n (from (+ n 1))))
(define (seek n xs) (if (= (car xs) n) (car xs) (seek n (cdr xs))))
(display (seek 10000000 (from 0)))
(newline)
