;; A `delay-force` that is itself an operand is two delays, and each runs its own code.
;; flags: --strategy name
;; flags: --strategy need
;; flags: --strategy need --ahead off
(define (twice-forced promise) (+ (force promise) (force promise)))
(twice-forced (delay-force (make-promise 4))) ; => 8
