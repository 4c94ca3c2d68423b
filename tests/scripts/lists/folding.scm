;; Each fold has its own order of operands.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(fold list 'z '(1 2)) ; => (2 (1 z))
(fold-left list 'z '(1 2)) ; => ((z 1) 2)
(fold-right list 'z '(1 2)) ; => (1 (2 z))
(fold list 'z '(1 2) '(a b c)) ; => (2 b (1 a z))
(fold-left list 'z '(1 2) '(a b)) ; => ((z 1 a) 2 b)
(fold-right list 'z '(1 2) '(a b)) ; => (1 a (2 b z))
(list (reduce list 0 '(1 2 3)) (reduce + 'none '())) ; => ((3 (2 1)) none)
(list (reduce-left list 0 '(1 2 3)) (reduce-right list 0 '(1 2 3))) ; => (((1 2) 3) (1 (2 3)))
(fold (lambda (n previous) (display n) n) 0 '(1 2 3))
; => 123
; => 3
