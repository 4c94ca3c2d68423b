;; A named stream is released when no code that can still run mentions its name.
;; flags: --strategy value
;; flags: --strategy need
;; live: 4
(define (odds-from n) (cons-stream n (odds-from (+ n 2))))
(define odds (odds-from 1))
(stream-ref odds 1000000) ; => 2000001
