;; Trying the first operand ahead is what first runs `add`; the second must still wait its turn.
(define (loud n) (display n) n)
(define (add a b) (+ a b))
(define (use combine) (combine (loud (+ (combine 1 2) (loud 0))) (loud 4)))
(use add)
; => 034
; => 7
