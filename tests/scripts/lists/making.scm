;; Constructors and selectors.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(list) ; => ()
(list 'a (+ 1 2) "c") ; => (a 3 "c")
(list 1 2 3 4 5 6) ; => (1 2 3 4 5 6)
(cons* 1 2 '(3)) ; => (1 2 3)
(cons* 1 2) ; => (1 . 2)
(cons* 1) ; => 1
(xcons 1 2) ; => (2 . 1)
(make-list 3 'x) ; => (x x x)
(length (make-list 2)) ; => 2
(list-tabulate 3 -) ; => (0 -1 -2)
(list (build-list 2 list) (make-initialized-list 0 list)) ; => (((0) (1)) ())
(list (iota 3) (iota 3 1) (iota 3 0 -2) (iota 0)) ; => ((0 1 2) (1 2 3) (0 -2 -4) ())
(iota 3 1. .5) ; => (1.0 1.5 2.0)
(unfold (lambda (n) (> n 3)) - (lambda (n) (+ n 1)) 1) ; => (-1 -2 -3)
(unfold null? car cdr '(a) (lambda (end) 'z)) ; => (a . z)
(unfold-right zero? - (lambda (n) (- n 1)) 3) ; => (-1 -2 -3)
(take (circular-list 1 2) 5) ; => (1 2 1 2 1)
(take (cycle 'a 'b) 3) ; => (a b a)
(list (list-copy '(1 2 . 3)) (list-copy 7) (tree-copy '((1) 2))) ; => ((1 2 . 3) 7 ((1) 2))
(define tree '(((a b) c) (d e) f g))
(list (caar tree) (cadr tree) (cdar tree) (cddr tree)) ; => ((a b) (d e) (c) (f g))
(list (caaar tree) (cadar tree) (cadadr tree) (cadddr tree) (cddddr tree)) ; => (a c e g ())
(map (lambda (pick) (pick (iota 10 1))) (list first second third fourth tenth)) ; => (1 2 3 4 10)
(list (rest '(1 2)) nil null empty true false) ; => ((2) () () () #t #f)
