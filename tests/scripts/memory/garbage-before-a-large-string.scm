;; A large allocation that finds the heap full of garbage collects, and tries again.
;; flags: --max-heap 32M --strategy value
;; stress: no
(define (sizes count) (if (= count 0) 0 (+ (string-length (make-string 2500000)) (sizes (- count 1)))))
(define (with-litter) (length (iota 200000)) (sizes 3))
(+ (with-litter) (with-litter))
; => 15000000
