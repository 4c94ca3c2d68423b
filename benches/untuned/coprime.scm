;; How many pairs of numbers up to a limit have no common factor, which tends to 6 / pi^2 of them.
(define (up-to n) (iota n 1))
(define (pairs n) (append-map (lambda (i) (map (lambda (j) (cons i j)) (up-to i))) (up-to n)))
(define (euclid a b) (if (= b 0) a (euclid b (remainder a b))))
(display (length (filter (lambda (pair) (= 1 (euclid (car pair) (cdr pair)))) (pairs 4500))))
(newline)
