;; The rarer names of SRFI 1.
;; flags: --strategy value
;; flags: --strategy need
(define (both produce) (call-with-values produce list))
(define (fresh) (list-copy '(2 4 5 6)))
(list (take! (fresh) 1) (drop-right! (fresh) 1) (take-while! even? (fresh))) ; => ((2) (2 4 5) (2 4))
(both (lambda () (span! even? (fresh)))) ; => ((2 4) (5 6))
(both (lambda () (break! even? (fresh)))) ; => (() (2 4 5 6))
(both (lambda () (unzip4 '((1 2 3 4) (5 6 7 8))))) ; => ((1 5) (2 6) (3 7) (4 8))
(map! + (fresh) '(1 1 1 1 1)) ; => (3 5 6 7)
(pair-fold (lambda (cell tail) (set-cdr! cell tail) cell) '() (fresh)) ; => (6 5 4 2)
(pair-fold-right cons* '() '(1 2) '(a b)) ; => ((1 2) (a b) (2) (b))
(pair-for-each write '(1 2)) ; => (1 2)(2)
(sort (lset-xor = '(1 2 3) '(2 4) '(4 5)) <) ; => (1 3 5)
(both (lambda () (lset-diff+intersection = '(1 2 3) '(2) '(3)))) ; => ((1) (2 3))
(list (concatenate '((1) () 2)) (append-map identity '((1) (2 . 3)))) ; => ((1 . 2) (1 2 . 3))
