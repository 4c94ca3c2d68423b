;; Elements that are passed over print nothing, raise nothing and do not hang.
;; flags: lib/lists.scm
;; live: 8
(define (spin) (spin))
(define (trap n)
  (case (remainder n 5)
    ((0) n)
    ((1) (display "wrong"))
    ((2) (error "wrong"))
    ((3) (spin))
    (else (expt n (* n n)))))
(element (each trap (from 0)) 500000) ; => 500000
