;; `amb` searches depth first, and a bare (amb) asks an earlier form for its next value.
;; exit: 1
;; stderr: amb tree exhausted
#lang sicp
(define (between low high) (require (<= low high)) (amb low (between (+ low 1) high)))
(define (require holds?) (if (not holds?) (amb)))
(let* ((a (between 1 10)) (b (between a 10)) (c (between b 10)))
  (require (= (+ (* a a) (* b b)) (* c c)))
  (list a b c)) ; => (3 4 5)
(amb) ; => (6 8 10)
(amb)
