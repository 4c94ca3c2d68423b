;; A list that is defined again in front of itself needs its old value until then.
(define (burn n) (if (> n 0) (begin (make-vector 100 0) (burn (- n 1))) 'burnt))
(define items (list 1 2))
(burn 3000) ; => burnt
(define items (cons 0 items))
items ; => (0 1 2)
