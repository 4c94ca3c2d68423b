;; With strict pairs `cons` is a primitive, while compound procedures stay lazy.
;; flags: --pairs strict
(define (loud n) (display n) n)
(pair? (cons (loud 1) (list (loud 2) (loud 3))))
; => 123
; => #t
((lambda (x) 'spared) (loud 4)) ; => spared
