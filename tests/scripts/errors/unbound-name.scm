;; exit: 1
;; stderr: unbound-name.scm:6:4
;; stderr: totla
;; stderr: total
(define total 3)
(+ totla 1)
