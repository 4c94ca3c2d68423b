;; `eval` can reach any name.
;; flags: lib/lists.scm
;; stress: no
(define numbers (from 0))
(element numbers 200000) ; => 200000
(eval (list 'car (string->symbol "numbers")) (interaction-environment)) ; => 0
