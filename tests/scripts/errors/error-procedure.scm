;; exit: 1
;; stderr: no such account: 17 "savings"
;; stderr: error-procedure.scm:4:1
(error "no such account:" (+ 10 7) "savings")
