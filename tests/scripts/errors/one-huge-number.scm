;; exit: 3
;; stderr: one-huge-number.scm:3:
(expt 3 (expt 10 12))
