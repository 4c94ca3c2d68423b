;; exit: 1
;; stderr: depends on itself
;; stderr: depends-on-itself.scm:4
(define knot (cons (+ 1 (car knot)) '()))
(car knot)
