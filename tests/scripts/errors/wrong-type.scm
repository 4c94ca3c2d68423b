;; Output before the error is kept, and nothing after it runs.
;; exit: 1
;; stderr: wrong-type.scm:5:18
;; stderr: seven
(define (next n) (+ n 1))
(next 1) ; => 2
(next (string->symbol (string-append "se" "ven")))
(next 2)
