;; Forcing one thunk of the outer pile makes an inner one, so the pile is mostly stack.
;; live: 16
(define n 1500)
(define (row i j total) (if (= j n) total (row i (+ j 1) (+ total (* i j)))))
(define (rows i total) (if (= i n) total (rows (+ i 1) (row i 0 total))))
(rows 0 0) ; => 1263938062500
