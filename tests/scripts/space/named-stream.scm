;; Nothing can reach the name once the walk has started.
;; flags: --strategy value
;; flags: --strategy need
;; live: 4
(define (odds-from n) (cons-stream n (odds-from (+ n 2))))
(define odds (odds-from 1))
(stream-ref odds 1000000) ; => 2000001
