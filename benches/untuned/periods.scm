;; How many square roots have a continued fraction whose period is odd.
(define (root n) (exact (floor (sqrt (inexact n)))))
(define (terms n first)
  (let next ((m 0) (d 1) (a first))
    (let* ((m (- (* d a) m)) (d (quotient (- n (* m m)) d)) (a (quotient (+ first m) d)))
      (cons a (next m d a)))))
(define (period n)
  (let ((first (root n)))
    (if (= (* first first) n)
        0
        (+ 1 (length (take-while (lambda (a) (< a (* 2 first))) (terms n first)))))))
(display (length (filter odd? (map period (iota 300000 2)))))
(newline)
