;; Forcing one thunk of the outer sum builds an inner sum, so most of the pending work is on the
;; stack and not in the heap.
;; live: 16
(define n 1500)
(define (row i j total) (if (= j n) total (row i (+ j 1) (+ total (* i j)))))
(define (rows i total) (if (= i n) total (rows (+ i 1) (row i 0 total))))
(rows 0 0) ; => 1263938062500
