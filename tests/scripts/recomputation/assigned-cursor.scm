;; The walk is an assigned global, and has effects of its own.
;; flags: --strategy value
;; live: 12
(define (count-from n) (cons-stream n (count-from (+ n 1))))
(define naturals (count-from 0))
(define cursor naturals)
(define (next!) (let ((head (stream-car cursor))) (set! cursor (stream-cdr cursor)) head))
(do ((turn 0 (+ turn 1)) (sum 0 (+ sum (next!)))) ((= turn 1000000) sum)) ; => 499999500000
(stream-car naturals) ; => 0
