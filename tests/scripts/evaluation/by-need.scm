;; An operand is evaluated at its first use, or never.
(define (loud n) (display "*") n)
(define (cube x) (display "[") (* x x x))
(cube (loud 2))
; => [*
; => 8
((lambda (x y) y) (loud 1) 'second) ; => second
