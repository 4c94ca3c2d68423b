;; The sum, the count and the greatest of one list.
;; live: 12
(define (up-to a b) (if (> a b) '() (cons a (up-to (+ a 1) b))))
(define (summary xs) (list (fold-left + 0 xs) (length xs) (reduce max 0 xs)))
(summary (up-to 1 1000000)) ; => (500000500000 1000000 1000000)
