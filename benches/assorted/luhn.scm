;; Card numbers whose check digit is right: every second digit is doubled, and the digits are added.
(define (digits n) (if (= n 0) '() (cons (remainder n 10) (digits (quotient n 10)))))
(define (sum xs) (fold-left + 0 xs))
(define weights (cons 1 (cons 2 weights)))
(define (valid? n) (= 0 (remainder (sum (append-map digits (map * (digits n) weights))) 10)))
(display (length (filter valid? (iota 3000000 4000000000000))))
(newline)
