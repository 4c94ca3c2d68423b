;; stress: no
;; `change!` captures nothing, so no closure points at it. Its assignment is still to come.
(define step 1)
(define (sum n acc) (if (= n 0) (lambda () acc) (sum (- n 1) (+ acc step))))
(define (make-changer)
  (define (change!) (set! step 2))
  (define (relay) (change!))
  (lambda () (relay)))
(define changer (make-changer))
(define result (sum 200000 0))
(changer)
(result) ; => 400000
