;; The pile is stored in a table of the library's that does not exist yet.
;; stress: no
(define step 1)
(define (count n total) (if (= n 0) (list total) (count (- n 1) (+ total step))))
(put 'a 'b (count 300000 0))
(define step 2)
(car (get 'a 'b)) ; => 600000
