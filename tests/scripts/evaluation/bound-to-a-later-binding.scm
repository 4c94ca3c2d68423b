;; A `letrec` variable whose operand is a later one has a value, a thunk, before that one does.
(define (same x) x)
(define (sum)
  (letrec ((get (lambda () early))
           (early late)
           ((probe strict) (begin (same 1) (get) 1))
           (late 1))
    (+ early probe)))
(sum) ; => 2
