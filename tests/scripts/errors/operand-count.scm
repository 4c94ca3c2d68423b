;; flags: --strategy need
;; flags: --strategy value
;; exit: 1
;; stderr: midpoint
;; stderr: operand-count.scm:7:1
(define (midpoint a b) (/ (+ a b) 2))
(midpoint 1)
