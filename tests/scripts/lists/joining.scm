;; `append` shares its last operand, which may be anything.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(list (append) (append 'a) (append '() 'a) (append '(1) 2)) ; => (() a a (1 . 2))
(append '(1) '() '(2 3)) ; => (1 2 3)
(append '(1) '(2) '() '(3) 4) ; => (1 2 3 . 4)
(define tail (list 2))
(eq? (cdr (append '(1) tail)) tail) ; => #t
(concatenate '((1) () (2 3))) ; => (1 2 3)
(reverse '(1 (2 3) 4)) ; => (4 (2 3) 1)
(append-reverse '(2 1) '(3)) ; => (1 2 3)
(flatten '(1 ((2) ()) (3 . 4))) ; => (1 2 3 4)
