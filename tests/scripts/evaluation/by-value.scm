;; Operands are evaluated before the call, left to right, used or not.
;; flags: --strategy value
(define (loud n) (display n) n)
((lambda (x y) (display "[") 'neither) (loud 1) (loud 2))
; => 12[
; => neither
(pair? (cons (loud 3) (loud 4)))
; => 34
; => #t
