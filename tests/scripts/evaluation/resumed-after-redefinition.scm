;; A thunk that was cut short reads the rest of its names when it is forced again.
(define (same x) x)
(define (scale) 100)
(define (total) (+ later (scale)))
(define pending (same (total)))
(guard (condition (#t 'failed)) pending) ; => failed
(define later 1)
(define (scale) 1000)
pending ; => 1001
