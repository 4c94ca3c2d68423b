;; The digits of 1, 2, 3 and so on, end to end: how often a digit is followed by itself.
(define (from n) (cons n (from (+ n 1))))
(define (digits n rest) (if (= n 0) rest (digits (quotient n 10) (cons (remainder n 10) rest))))
(define (repeats xs) (length (filter (lambda (same?) same?) (map = xs (cdr xs)))))
(display (repeats (take (append-map (lambda (n) (digits n '())) (from 1)) 20000000)))
(newline)
