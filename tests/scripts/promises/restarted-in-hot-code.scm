;; A promise that an error cut short starts again, even where the optimiser has never made it.
;; stress: no
(define divisor (list 0))
(define (ratio n) (force (delay (/ 8 (if (= n 0) (car divisor) 8)))))
(define (search n) (if (> (ratio n) 1) 'found (search (- n 1))))
(define held (list (search 2000)))
(guard (failure (#t 'failed)) (car held)) ; => failed
(set-car! divisor 4)
(car held) ; => found
