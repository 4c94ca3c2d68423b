;; A `guard` with no clause that applies goes back to the `raise`, which so returns twice.
(define (choose x y) (if x y y))
(define held (list (choose (raise-continuable 'first) (begin (display "once ") 7))))
(with-exception-handler
 (lambda (condition) 1)
 (lambda ()
   (guard (condition ((< (car held) 0) 'negative))
     (display (car held))))) ; => once 7
