;; A thunk that an error cut short may have stopped between two effects, so evaluation ahead never
;; resumes it.
(define (same x) x)
(define (use x) (display "") x)
(define noisy (same (begin (display "a") later (display "b") 1)))
(guard (condition (#t 'failed)) (+ noisy 0))
; => a
; => failed
(define later 1)
(define one (use (+ noisy 1)))
(define two (use (+ noisy 2)))
(define three (use (+ noisy 3)))
'quiet ; => quiet

(define place (make-parameter 'outer))
(define failing (same (parameterize ((place 'inner)) (car 1))))
(guard (condition (#t 'failed)) (+ failing 0)) ; => failed
(define (where) (use (+ failing 1)) (place))
(where) ; => outer
