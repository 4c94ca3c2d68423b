;; In `letrec`, a variable whose operand is a later variable holds a thunk while that later one is
;; still unassigned.
(define (same x) x)
(define (sum)
  (letrec ((get (lambda () early))
           (early late)
           ((probe strict) (begin (same 1) (get) 1))
           (late 1))
    (+ early probe)))
(sum) ; => 2
