;; Against evaluation ahead: kept thunks that would succeed, and be larger for it.
(define (tree n) (cons (tree (* 2 n)) (tree (+ (* 2 n) 1))))
(define (bulky n) (if (odd? n) (tree n) (expt n 40)))
(define (forest n) (if (= n 0) '() (cons (bulky n) (forest (- n 1)))))
(define (size xs n) (if (or (< n 0) (null? xs)) n (size (cdr xs) (+ n 1))))
;; The `eq?` keeps the cells from being dropped and computed again.
(define (twice xs) (+ (size xs 0) (size xs 0) (if (eq? xs (cdr xs)) 1 0)))
(display (twice (forest 3000000)))
(newline)
