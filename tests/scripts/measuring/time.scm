;; `time` forces its operand once, returns its value, and reports on standard error.
;; stderr: s collecting;
;; stderr: allocated;
;; absent: pending
;; flags: --strategy need
;; flags: --strategy value
(define (timed x) (time x) 'done)
(timed (begin (display "forced") (newline)))  ; => forced
                                              ; => done
(time (vector 1 (+ 1 1)))                     ; => #(1 2)
(time (let ((p (delay 3))) (force p) p) 4)    ; => 4
(define ring (time (let ((v (vector 0))) (vector-set! v 0 v) v)))
(call-with-values (lambda () (time (values 1 2))) +) ; => 3
(call/cc (lambda (k) (time (k 'escaped))))    ; => escaped
