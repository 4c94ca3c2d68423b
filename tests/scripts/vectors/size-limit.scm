;; A vector too long to hold is refused at once.
;; exit: 3
;; stderr: too long
(make-vector 1000000000000 0)
