;; By value the elements of a stream are not delayed, but a promise can hold a pending step.
;; flags: --strategy value
;; live: 6
(define (swap! v i j)
  (let ((held (vector-ref v i))) (vector-set! v i (vector-ref v j)) (vector-set! v j held)))
(define (step v)
  (let ((w (vector-copy v)) (port (open-output-string)) (count 0))
    (swap! w 0 1)
    (for-each (lambda (x) (display x port) (set! count (+ count 1))) '(1 2))
    (vector-set! w 2 (+ (vector-ref w 2) count (string-length (get-output-string port))))
    w))
(define (states promise) (cons-stream promise (states (delay (step (force promise))))))
(force (stream-ref (states (delay (vector 'a 'b 0))) 200001))
; => #(b a 800004)
