;; Any object can be raised.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
;; exit: 1
;; stderr: uncaught exception: (code 7)
(raise (list 'code (+ 3 4)))
