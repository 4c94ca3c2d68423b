;; Primitives, tests, application and the top level force, and operands go left to right.
(define (loud tag value) (display tag) value)
(define (uses a b c d e f g) (if b (cond (c (and d (or e (g (- f a)))))) 'no))
(uses (loud 'a 1) (loud 'b #t) (loud 'c #t) (loud 'd #t) (loud 'e #f) (loud 'f 5) (loud 'g -))
; => bcdegfa
; => -4
((lambda (x) x) (loud 'top 0))
; => top
; => 0
