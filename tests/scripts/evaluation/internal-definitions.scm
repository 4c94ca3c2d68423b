;; Internal definitions see one another, and are evaluated in order.
(define (body)
  (define a (begin (display "a") 1))
  (define early (cons late a))
  (define (sum) (+ a late))
  (define late (begin (display "b") 2))
  (list (car early) (sum)))
(define result (body))
result
; => ab
; => (2 3)
