(define (plain-remove) (remove even? '(1 2 1)))
(define (plain-case) (case (list 1) (((1)) 'same) (else 'other)))
