;; The walkers keep no cell that they have passed.
;; stress: no
;; flags: --strategy value --max-heap 16M
;; flags: --strategy need --max-heap 16M
(define (from n) (cons-stream n (from (+ n 1))))
(stream-ref (stream-map + (from 0) (from 0) (stream-append (from 0))) 200000) ; => 600000
(stream-ref (stream-filter (lambda (n) (or (= n 0) (= n 500000))) (from 0)) 1) ; => 500000
