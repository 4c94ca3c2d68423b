;; exit: 1
;; stderr: procedure
;; stderr: 42
;; stderr: not-a-procedure.scm:5:
(define (call f) (f 1))
(call (* 6 7))
