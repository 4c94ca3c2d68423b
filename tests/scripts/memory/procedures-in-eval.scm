;; A procedure inside an operand of `eval` is let go with that operand.
;; flags: --strategy value
;; live: 2
(define (holding data) (lambda () (vector-length data)))
(do ((round 0 (+ round 1))
     (sum 0 (+ sum (eval (list (holding (make-vector 4000 round))) system-global-environment))))
    ((= round 500) sum))
; => 2000000
