;; A continuation passes the pile to an earlier definition, so the pile outlives its form and sees
;; the later mutation.
;; flags: --ahead auto
;; stress: no
(define steps (vector 1))
(define (count n total) (if (= n 0) (list total) (count (- n 1) (+ total (vector-ref steps 0)))))
(define back #f)
(define kept (call/cc (lambda (here) (set! back here) 0)))
(let ((piled (count 300000 0))) (if (pair? piled) (back piled)))
(vector-set! steps 0 2)
(car kept) ; => 600000
