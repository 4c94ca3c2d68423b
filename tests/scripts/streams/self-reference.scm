;; Streams defined from themselves.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define powers (cons-stream 1 (stream-map + powers powers)))
(stream-ref powers 10) ; => 1024
(define (sums s)
  (define result (cons-stream (stream-car s) (stream-map + result (stream-cdr s))))
  result)
(stream-head (sums powers) 4) ; => {1 3 7 15}
