;; Maps and filters stop with the shortest list.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(map - '(1 2)) ; => (-1 -2)
(map + '(1 2 3) '(10 20)) ; => (11 22)
(map list '(1 2) '(a b c) (circular-list 'z)) ; => ((1 a z) (2 b z))
(for-each (lambda (a b) (display (+ a b))) '(1 2) '(3 4 5)) ; => 46
(newline)
(append-map (lambda (n) (make-list n n)) '(1 0 2)) ; => (1 2 2)
(append-map list '(1 2) '(a b)) ; => (1 a 2 b)
(filter-map (lambda (n) (and (odd? n) (- n))) '(1 2 3)) ; => (-1 -3)
(zip '(1 2) '(a b)) ; => ((1 a) (2 b))
(call-with-values (lambda () (unzip2 '((1 a) (2 b)))) list) ; => ((1 2) (a b))
(list (filter odd? '(1 2 3)) (remove odd? '(1 2 3))) ; => ((1 3) (2))
(list (delete "a" '("a" "b")) (delete 2 '(1 2 3) <) (delq 'a '(a b a))) ; => (("b") (1 2) (b))
(delete-duplicates '(a (b) a c (b))) ; => (a (b) c)
(call-with-values (lambda () (partition odd? '(1 2 3 4))) list) ; => ((1 3) (2 4))
(length (map-in-order (lambda (n) (display n) n) '(1 2 3)))
; => 123
; => 3
