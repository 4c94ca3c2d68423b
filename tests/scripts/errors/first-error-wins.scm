;; The operand that is forced first fails first, whichever was written first.
;; exit: 1
;; stderr: right 2
(define (backwards a b) (+ b a))
(backwards (error "left" (- 2 1)) (error "right" (+ 1 1)))
