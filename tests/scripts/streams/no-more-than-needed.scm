;; A head is computed at once, and a tail once, only when it is needed.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define (noisy-from (n strict)) (cons-stream (begin (display n) n) (noisy-from (+ n 1))))
(define numbers (noisy-from 0))
(define evens (stream-filter even? (stream-map (lambda (n) (display "m") n) numbers)))
(stream-ref evens 1)
; => 0m1m2m
; => 2
(stream-head numbers 3) ; => {0 1 2}
(stream->list numbers 3) ; => (0 1 2)
(stream->list (stream-map + (stream 1 1 1) numbers)) ; => (1 2 3)
