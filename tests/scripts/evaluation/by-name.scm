;; An operand is evaluated at each use. So is an operand of `cons`.
;; flags: --strategy name
(define (loud n) (display "*") n)
(define (cube x) (display "[") (* x x x))
(cube (loud 2))
; => [***
; => 8
(define cell (cons (loud 3) '()))
(+ (car cell) (car cell))
; => **
; => 6
(or (loud 4) 5)
; => *
; => 4
