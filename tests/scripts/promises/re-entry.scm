;; A promise may be forced from inside itself. The first run to finish gives its value.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define depth 0)
(define promise
  (delay (begin (set! depth (+ depth 1))
                (if (= depth 3) 'deepest (begin (force promise) 'shallower)))))
(list (force promise) (force promise)) ; => (deepest deepest)
depth ; => 3
(define again? #t)
(define chain
  (delay-force (if again? (begin (set! again? #f) (force chain) (delay 'outer)) (delay 'inner))))
(force chain) ; => inner
