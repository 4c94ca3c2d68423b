;; By value, a named stream is released once the program's only `eval` can no longer run.
;; flags: --strategy value
;; live: 12
(define (sref s n) (if (= n 0) (stream-car s) (sref (stream-cdr s) (- n 1))))
(define (adds a b) (stream-map + a b))
(define (run e) (eval e system-global-environment))
(run '(+ 1 2))
(define ones (cons-stream 1 ones))
(define nat (cons-stream 1 (adds ones nat)))
(define (go) (sref nat 1000000))
(go)
; => 3
; => 1000001
