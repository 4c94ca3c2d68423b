;; Cutting by position.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define letters '(a b c d))
(list (take letters 2) (take 2 letters) (list-head letters 4)) ; => ((a b) (a b) (a b c d))
(list (drop letters 3) (drop 4 letters) (list-tail letters 0)) ; => ((d) () (a b c d))
(list (list-ref letters 0) (list-ref letters 3) (sublist letters 1 3)) ; => (a d (b c))
(list (take-right letters 1) (drop-right letters 1)) ; => ((d) (a b c))
(list (last letters) (last-pair '(1 2 . 3)) (except-last-pair letters)) ; => (d (2 . 3) (a b c))
(call-with-values (lambda () (split-at letters 1)) list) ; => ((a) (b c d))
