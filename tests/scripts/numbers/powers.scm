;; Powers, roots and the float functions. A result is exact whenever it can be.
(list (expt 0 0) (expt -2 3) (expt 2/3 -2) (expt 2.0 3) (expt 4 0.5)) ; => (1 -8 9/4 8.0 2.0)
(list (expt -1 (+ (expt 10 30) 1)) (expt 8/27 2/3) (expt 2 1/2)) ; => (-1 4/9 1.4142135623730951)
(list (sqrt 0) (sqrt 9/16) (sqrt 2) (sqrt 6.25) (sqrt -0.0)) ; => (0 3/4 1.4142135623730951 2.5 -0.0)
(list (= (sqrt (expt 7 800)) (expt 7 400)) (< 1.4e200 (sqrt (* 2 (expt 10 400))) 1.5e200)) ; => (#t #t)
(call-with-values (lambda () (exact-integer-sqrt 27)) list) ; => (5 2)
(list (exp 0) (log 1) (sin 0) (cos 0) (acos 1) (atan 0)) ; => (1 0 0 1 0 0)
(list (log 8 2) (round (log (expt 10 1000))) (log 0.0)) ; => (3.0 2303.0 -inf.0)
(list (atan 0 -1) (atan -0.0 -1.0) (* 2 (asin 1))) ; => (3.141592653589793 -3.141592653589793 3.141592653589793)
