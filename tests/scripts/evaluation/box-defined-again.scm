;; stress: no
;; A continuation runs the definition of `step` again, before the pending sums are forced.
(define k #f)
(define result #f)
(define (start)
  (define (sum n acc) (if (= n 0) (lambda () acc) (sum (- n 1) (+ acc step))))
  (define early (set! step 0))
  (define step (call/cc (lambda (c) (set! k c) 1)))
  (unless result (set! result (sum 200000 0))))
(start)
(k 2)
(result) ; => 400000
