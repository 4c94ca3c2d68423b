;; SICP 3.5.2: the integers, defined from themselves.
;; flags: --strategy value
;; live: 4
(define ones (cons-stream 1 ones))
(define integers (cons-stream 1 (stream-map + ones integers)))
(stream-ref integers 2000000) ; => 2000001
