;; Lists as sets.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(lset-adjoin eq? '(a b) 'b 'c) ; => (c a b)
(lset-union eq? '(a b) '(b c) '(d)) ; => (d c a b)
(lset-intersection eq? '(a b c) '(c b)) ; => (b c)
(lset-difference eq? '(a b c) '(c) '(a)) ; => (b)
(list (lset<= eq? '(a) '(b a)) (lset= eq? '(a b) '(b a a)) (lset= eq? '(a) '(a b))) ; => (#t #t #f)
(list (list= = '(1) '(1.0)) (list= = '(1) '(1 2)) (list= =)) ; => (#t #f #t)
