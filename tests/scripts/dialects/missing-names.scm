;; A name from a dialect that is not here says so.
;; exit: 1
;; stderr: there are no threads
(parallel-execute (lambda () 1))
