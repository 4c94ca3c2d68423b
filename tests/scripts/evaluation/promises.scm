;; Promises mean the same under every strategy.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define once (delay (begin (display "*") 5)))
(define through (delay-force (lazy once)))
(+ (force through) (force once) (force through))
; => *
; => 15
(+ (force (eager 1)) (force (make-promise 2))) ; => 3
(define cell (cons-stream (begin (display "head") 1) (begin (display "tail") 2)))
(stream-car cell)
; => head
; => 1
(+ (stream-cdr cell) (stream-cdr cell))
; => tail
; => 4
