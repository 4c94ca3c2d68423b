;; `time` says so when part of the value is still pending.
;; stderr: still pending, and were not timed, such as `(begin (display "late") 2)`
(define s (time (cons-stream 1 (begin (display "late") 2))))
(stream-car s) ; => 1
