;; A list that later code can reach is kept, so no element is computed twice.
;; flags: lib/lists.scm
;; stress: no
(define computed 0)
(define doubles (each (lambda (n) (set! computed (+ computed 1)) (* n 2)) (from 0)))
(define (third-double) (element doubles 3))
(third-double) ; => 6
(element doubles 200000) ; => 400000
(third-double) ; => 6
computed ; => 2
