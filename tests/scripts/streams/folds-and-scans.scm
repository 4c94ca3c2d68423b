;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define powers (stream-iterate (lambda (n) (* 2 n)) 1))
(define (small? n) (< n 10))
(stream->list (stream-take-while small? powers)) ; => (1 2 4 8)
(stream-head (stream-drop-while small? powers) 2) ; => {16 32}
(stream-head (stream-scan - 0 powers) 4) ; => {0 -1 -3 -7}
(stream-fold list 0 (stream 1 2)) ; => ((0 1) 2)
(stream->list (stream-scan + 0 the-empty-stream)) ; => (0)
(scan - 0 '(1 2 3)) ; => (0 -1 -3 -6)
