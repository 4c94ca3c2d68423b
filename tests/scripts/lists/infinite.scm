;; With lazy pairs, the list procedures work on infinite lists.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value --pairs lazy
(define (from n) (cons n (from (+ n 1))))
(define naturals (from 0))
(take (map + naturals naturals naturals) 3) ; => (0 3 6)
(take (append '(a) naturals '(never)) 3) ; => (a 0 1)
(take (append-map (lambda (n) (list n n)) naturals) 3) ; => (0 0 1)
(take (concatenate (map iota naturals)) 4) ; => (0 0 1 0)
(take (delete-duplicates (map (lambda (n) (quotient n 2)) naturals)) 3) ; => (0 1 2)
(take (merge (filter odd? naturals) (remove odd? naturals) <) 4) ; => (0 1 2 3)
(take (drop-right naturals 2) 2) ; => (0 1)
(take (fold-right cons '() naturals) 2) ; => (0 1)
(call-with-values (lambda () (partition odd? naturals))
  (lambda (odd even) (list (cadr odd) (cadr even)))) ; => (3 2)
(list (any even? naturals) (every even? naturals) (car (member 3 naturals))) ; => (#t #f 3)
(equal? naturals (from 1)) ; => #f
