;; A declaration overrides the strategy, in either word order, whoever makes the call.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define (loud tag) (display tag) 1)
(define (mixed (each lazy) (strict now) (lazy-memo once) (never lazy))
  (display ":")
  (+ once each now once each))
(mixed (loud 'e) (loud 'n) (loud 'o) (loud 'x))
; => n:oee
; => 5
((vector-ref (vector mixed) 0) (loud 'e) (loud 'n) (loud 'o) (loud 'x))
; => n:oee
; => 5
