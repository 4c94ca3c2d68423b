;; An uncaught error reads as its message, then its irritants as `write` gives them.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
;; exit: 1
;; stderr: No rule for "text" (1 4)
(error "No rule for" "text" (map square '(1 2)))
