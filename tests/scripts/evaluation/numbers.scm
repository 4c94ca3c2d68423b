;; flags: --strategy need
;; flags: --strategy value
(define (double n times) (if (= times 0) n (double (+ n n) (- times 1))))
(double 1 70) ; => 1180591620717411303424
(- (double 1 70) (double 2 69) 1) ; => -1
(list (/ 6 4) (/ 6 3) (/ 1.0 1000) (* 10 10.0)) ; => (3/2 2 0.001 100.0)
(eq? 'name 'Name) ; => #f
