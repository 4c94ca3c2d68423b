;; The fast paths of arithmetic agree with the general cases beside them.
(define (extremes a b c) (list (min a b c) (max a b c)))
(extremes 2 -3 1) ; => (-3 2)
(extremes 2 -3 1.0) ; => (-3.0 2.0)
(extremes 1/2 (expt 2 70) 0) ; => (0 1180591620717411303424)
(define (same? a b) (equal? a b))
(list (same? 1 1) (same? 1 1.0) (same? 'a '(a)) (same? 0.0 -0.0) (same? "a" "a")) ; => (#t #f #f #f #t)
(list (gcd -12 18) (gcd 0 -5) (gcd (- (expt 2 61)) 0)) ; => (6 5 2305843009213693952)
(+ -0.0) ; => -0.0
