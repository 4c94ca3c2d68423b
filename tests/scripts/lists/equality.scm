;; `equal?` compares structure, and ends on cycles.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(equal? (list 1 (vector "a" (list (+ 1 1)))) '(1 #("a" (2)))) ; => #t
(list (equal? (map - '(1)) '(-1 2)) (equal? (map - '(1)) '(-1.0)) (equal? #(1) '(1)))
; => (#f #f #f)
(equal? (circular-list 1 2) (circular-list 1 2 1 2)) ; => #t
(equal? (circular-list 1 2) (circular-list 1 2 1)) ; => #f
