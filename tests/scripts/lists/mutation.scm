;; What changes a list, and what a later change cannot reach.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define items (list 1 2 3))
(define copy (list-copy items))
(define backwards (reverse items))
(list-set! items 1 'two)
(set-car! items 'one)
(list items copy backwards) ; => ((one two 3) (1 2 3) (3 2 1))
(append! '() items (list 4) '() (list 5)) ; => (one two 3 4 5)
(except-last-pair! items) ; => (one two 3 4)
items ; => (one two 3 4)
(define entries (list (cons 'a 1)))
(define saved (alist-copy entries))
(set-cdr! (car entries) 2)
saved ; => ((a . 1))
