;; A built-in shares a bare variable that has a value, and delays any other operand.
(define trail '())
(set! trail (cons 'one trail))
(set! trail (cons 'two trail))
trail ; => (two one)
(define n 1)
(define both (list n (* n 1)))
(set! n 2)
both ; => (1 2)
(define (wrap x) (list x))
(length (wrap (car 0))) ; => 1
(define early (list not-yet))
(define not-yet 'here)
early ; => (here)
