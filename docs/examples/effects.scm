;; When does a delayed operand have its effect? After SICP exercise 4.27.

(define calls 0)

(define (counted x)
  (set! calls (+ calls 1))
  x)

(define answer (counted (counted 10)))

calls   ; => 1
answer  ; => 10
calls   ; => 2
