;; A later form passes the pile on with `set!`, to a name that is also defined later.
;; stress: no
(define step 1)
(define (count n total) (if (= n 0) (list total) (count (- n 1) (+ total step))))
(define piled (count 300000 0))
(define kept 0)
(set! kept piled)
(define step 2)
(car kept) ; => 600000
