;; `eval` gives a helper a shared vector, after the helper has run on private ones.
(define (bump! v) (vector-set! v 0 (+ (vector-ref v 0) 1)) (vector-ref v 0))
(define (fresh) (let ((w (vector 0))) (bump! w) w))
(define shared (vector 0))
(fresh)
; => #(1)
(eval '(define (next) (bump! shared)) (interaction-environment))
(let ((a (next)) (b (next))) (list b a))
; => (1 2)
