;; A continuation can be resumed after it has returned, any number of times.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define resume #f)
(define (count-to-three)
  (define n (call/cc (lambda (k) (set! resume k) 1)))
  (display n)
  (if (< n 3) (resume (+ n 1)) 'done))
(count-to-three)
; => 123
; => done
