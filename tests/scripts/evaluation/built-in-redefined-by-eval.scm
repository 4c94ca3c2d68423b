;; The body that calls `eval` sees what that defined.
(define (take-over name)
  (eval (list 'define name (list 'lambda '(n) ''mine)) system-global-environment)
  (square 2))
(take-over 'square) ; => mine
