;; `+` is looked up before `x` is forced, and so before it is assigned.
(define (next) (let ((x (begin (eval (list 'set! '+ '-)) 10))) (+ x 1)))
(next) ; => 11
