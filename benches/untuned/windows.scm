;; The greatest sum of eight neighbours in a long pseudo-random list.
(define (next seed) (modulo (* seed 16807) 2147483647))
(define (samples) (map (lambda (seed) (remainder seed 1000)) (iterate next 42)))
(define (window-sum xs) (fold-left + 0 (take xs 8)))
(display (fold-left max 0 (take (map window-sum (iterate cdr (samples))) 12000000)))
(newline)
