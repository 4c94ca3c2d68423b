;; However many thunks pile up, a variable or field that can still change is read only when the
;; program asks.
;; flags: --ahead auto
;; stress: no
(define (pile step n total) (if (= n 0) (lambda () total) (pile step (- n 1) (+ total (step)))))
(define variable 0)
(define pair (list 0))
(define slots (vector 0))
(define text (make-string 1 #\a))
(define (procedure) 0)
(define piles
  (vector (pile (lambda () variable) 100000 0)
          (pile (lambda () (car pair)) 100000 0)
          (pile (lambda () (vector-ref slots 0)) 100000 0)
          (pile (lambda () (char->integer (string-ref text 0))) 100000 0)
          (pile (lambda () (procedure)) 100000 0)))
(set! variable 1)
(set-car! pair 2)
(vector-set! slots 0 3)
(string-set! text 0 #\d)
(define (procedure) 5)
(vector-map (lambda (total) (total)) piles) ; => #(100000 200000 300000 10000000 500000)
