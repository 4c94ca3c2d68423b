;; Every promise of a chain ends with the one value.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define runs 0)
(define base (delay (begin (set! runs (+ runs 1)) 'done)))
(define left (delay-force base))
(define right (lazy (lazy base)))
(list (force left) (force right) (force base)) ; => (done done done)
runs ; => 1
