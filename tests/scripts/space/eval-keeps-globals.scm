;; `eval` can reach any name, so no global is released while it can still run.
;; flags: lib/lists.scm
;; stress: no
(define numbers (from 0))
(element numbers 200000) ; => 200000
(eval (list 'car (string->symbol "numbers")) (interaction-environment)) ; => 0
