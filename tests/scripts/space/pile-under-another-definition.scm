;; The pile is made inside the definition of `step`, which another definition has re-entered.
;; stress: no
(define again #f)
(define result #f)
(define (count-up n total) (if (= n 0) (lambda () total) (count-up (- n 1) (+ total step))))
(define step
  (cond ((call/cc (lambda (k) (set! again k) #t)) 1)
        (else (set! result (count-up 200000 0)) 5)))
(define never (again #f))
(result) ; => 1000000
