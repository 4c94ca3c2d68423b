;; A list that is walked twice, so that under `--recompute off` all of it survives every collection.
(define (range low high) (if (> low high) '() (cons low (range (+ low 1) high))))
(define (total xs sum) (if (or (< sum 0) (null? xs)) sum (total (cdr xs) (+ sum (car xs)))))
(define (twice xs) (+ (total xs 0) (total xs 0)))
(display (twice (range 1 2000000)))
(newline)
