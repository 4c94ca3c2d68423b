;; The largest rise in a stream of readings, over a gap of 10,000. Only the readings in the gap are live,
;; so space is constant, but the collector has to copy them. `docs/benchmarking.md` measures that.
;; stress: no

(define n 200000)

(define (sensor) (cons (random 100) (sensor)))
(define readings (sensor))
(define rises (map - (list-tail readings 10000) readings))

(<= 0 (fold-left max 0 (take rises n)) 99)  ; => #t
