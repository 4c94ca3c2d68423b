#lang lazy
(let-values (((one) (values (car '()))) ((two three) (values 2 3))) (+ two three)) ; => 5
(let*-values (((one) (values 1)) ((two) (values (car one)))) one) ; => 1
(define-values (never) (values (car '())))
(+ 1 (values 2)) ; => 3
