;; A later form asks for an early element, and then for a far one.
;; live: 12
(define (add xs ys) (cons (+ (car xs) (car ys)) (add (cdr xs) (cdr ys))))
(define twos (cons 2 twos))
(define evens (cons 0 (add twos evens)))
(list-ref evens 1000000) ; => 2000000
(list-ref evens 7) ; => 14
(list-ref evens 1200000) ; => 2400000
(car evens) ; => 0
