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
(define pair-up cons)
(define remembering (pair-up (loud 3) '()))
(+ (car remembering) (car remembering))
; => *
; => 6
(or (loud 4) 5)
; => *
; => 4
