;; exit: 1
;; stderr: nowhere
;; stderr: unbound-assignment.scm:4:
(set! nowhere 1)
