;; `define`, `set!`, a statement and a return evaluate an expression, and leave a thunk as it is.
(define (same x) x)
(define kept (same (begin (display "first") 1)))
(define other 0)
(set! other (same (begin (display "second") 2)))
(define (mention x) x (define copy x) (set! other x) 'mentioned)
(let ((before other)) (+ before kept))
; => secondfirst
; => 3
(mention (begin (display "third") 3)) ; => mentioned
other
; => third
; => 3
