;; A procedure that is waiting while `eval` redefines a built-in goes on with the new definition.
;; flags: --strategy need
;; flags: --strategy value
(define (redefine name) (eval (list 'define name '-) (interaction-environment)))
(define (work n)
  (redefine (string->symbol "max"))
  (max n 3))
(work 10) ; => 7
