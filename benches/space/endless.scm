;; Against evaluation ahead: a long list, all of it kept, whose elements never finish.
(define (spin n) (if (< n 0) n (spin (+ n 1))))
(define (spinners n) (if (= n 0) '() (cons (spin n) (spinners (- n 1)))))
(define (size xs n) (if (or (< n 0) (null? xs)) n (size (cdr xs) (+ n 1))))
;; The `eq?` keeps the cells from being dropped and computed again.
(define (twice xs) (+ (size xs 0) (size xs 0) (if (eq? xs (cdr xs)) 1 0)))
(display (twice (spinners 3000000)))
(newline)
