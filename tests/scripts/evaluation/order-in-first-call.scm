;; Cheap eagerness on the first operand is what first runs `add`. The second operand must still be
;; evaluated in its proper order.
(define (loud n) (display n) n)
(define (add a b) (+ a b))
(define (use combine) (combine (loud (+ (combine 1 2) (loud 0))) (loud 4)))
(use add)
; => 034
; => 7
