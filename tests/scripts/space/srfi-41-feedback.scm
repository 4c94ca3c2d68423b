;; An SRFI 41 stream that is defined from itself.
;; live: 12
(import (scheme base) (scheme write) (srfi 41))
(define count 0) (set! count 1)
(define-stream (add a b) (stream-cons (+ (stream-car a) (stream-car b)) (add (stream-cdr a) (stream-cdr b))))
(define ones (stream-cons 1 ones))
(define nat (stream-cons 1 (add ones nat)))
(display (stream-ref nat 300000))
; => 300001
