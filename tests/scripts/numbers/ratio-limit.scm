;; A ratio has a lower limit than an integer, but large integers still divide exactly.
;; exit: 3
;; stderr: the limit for a ratio
(define large (arithmetic-shift 1 2200000))
(/ (* 3 large) large) ; => 3
(/ (+ large 1) (- large 1))
