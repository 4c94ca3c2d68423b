;; `exit` runs the outstanding after thunks.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
;; exit: 7
(dynamic-wind void (lambda () (exit 7)) (lambda () (display "left"))) ; => left
