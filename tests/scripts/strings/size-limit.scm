;; A string too long to hold is refused at once.
;; exit: 3
;; stderr: too long
(make-string (expt 10 30) #\a)
