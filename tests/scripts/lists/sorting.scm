;; Sorting is stable, and takes its ordering first or last.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(list (sort '(3 1 2) <) (sort > '(3 1 2)) (list-sort < '())) ; => ((1 2 3) (3 2 1) ())
(sort '((2 a) (1 b) (2 c) (1 d)) (lambda (x y) (< (car x) (car y)))) ; => ((1 b) (1 d) (2 a) (2 c))
(list (sort #(2 1) <) (vector-sort < #(2 1))) ; => (#(1 2) #(1 2))
(define slots (vector 3 1 2))
(vector-sort! slots <)
slots ; => #(1 2 3)
(define items (list 2 3 1))
(sort! items <) ; => (1 2 3)
items ; => (1 2 3)
(list (merge '(1 3) '(2) <) (merge < '() '(1))) ; => ((1 2 3) (1))
(list (sorted? '(1 1 2) <) (sorted? < #(2 1))) ; => (#t #f)
