;; A number too large to hold is refused before it is worked out.
;; exit: 3
;; stderr: number too large
(expt 7 (expt 10 12))
