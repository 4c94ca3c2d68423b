;; What `#lang racket` solutions use in place of the book's names.
(list (range 3) (range 1 3) (range 3 0 -2) (range 2 1)) ; => ((0 1 2) (1 2) (3 1) ())
(define cell (mcons 1 (mlist 2)))
(set-mcar! cell (sqr 3))
(set-mcdr! (mcdr cell) (mlist (floor pi)))
cell ; => (9 2 3.0)
