;; stress: no
;; The pending sums read `step` after its definition has replaced the value that was assigned.
(define (total)
  (define (sum n acc) (if (= n 0) (lambda () acc) (sum (- n 1) (+ acc step))))
  (define result (begin (set! step 1) (sum 200000 0)))
  (define step 2)
  (result))
(total) ; => 400000
