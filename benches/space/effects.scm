;; Against evaluation ahead: a pile of thunks that each do some pure work and then assign.
(define calls 0)
(define (digit-sum n) (if (= n 0) 0 (+ (remainder n 10) (digit-sum (quotient n 10)))))
(define (noted n sum)
  (if (> (digit-sum n) 0) (set! calls (+ calls 1)))
  (+ sum 1))
(define (pile n sum) (if (= n 0) sum (pile (- n 1) (noted n sum))))
(display (pile 3000000 0))
(newline)
