;; A logarithm or an inexact root needs only the leading digits, so millions of them are no burden.
;; stress: no
(define large (+ (arithmetic-shift 3 20000000) 1))
(round (log large)) ; => 13862945.0
(round (log (/ 1 large))) ; => -13862945.0
(round (log large 2)) ; => 20000002.0
(sqrt (+ large 1)) ; => +inf.0
(sqrt (expt 10 401)) ; => 3.1622776601683794e200
(every (lambda (n) (= (sqrt (square (+ (expt 3 200) n))) (+ (expt 3 200) n))) (iota 70)) ; => #t
