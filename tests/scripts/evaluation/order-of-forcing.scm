;; Operands run in the order of their first use, and after what the callee does before that.
(define (loud n) (display n) n)
(define (backwards a b c) (display "<") (+ c (begin (display "-") b) a))
(backwards (loud 1) (loud 2) (loud 3))
; => <3-21
; => 6
(define (either first? a b) (if first? (- a b) (- b a)))
(list (either #t (loud 1) (loud 2)) (either #f (loud 3) (loud 4)))
; => (12-1 431)
