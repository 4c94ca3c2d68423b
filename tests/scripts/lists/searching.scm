;; Searches, membership and association lists.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(list (find even? '(1 2 4)) (find even? '(1)) (find-tail even? '(1 2 3))) ; => (2 #f (2 3))
(list (any even? '()) (any memv '(1 2) '((0) (2 3))) (every + '()) (every + '(1 2)))
; => (#f (2 3) #t 2)
(list (count odd? '(1 2 3)) (count < '(1 5) '(2 3)) (list-index even? '(1 2))) ; => (2 1 1)
(list (take-while odd? '(1 2 3)) (drop-while odd? '(1 2 3))) ; => ((1) (2 3))
(call-with-values (lambda () (span odd? '(1 2 3))) list) ; => ((1) (2 3))
(call-with-values (lambda () (break odd? '(2 3))) list) ; => ((2) (3))
(list (memq 'b '(a b)) (memq (list 1) '((1))) (memv 1.5 '(1.5))) ; => ((b) #f (1.5))
(list (member (list 1) '(0 (1))) (member 2 '(1 2 3) <)) ; => (((1)) (3))
(define entries '((a . 1) (2 . b) ("c" . 3)))
(list (assq 'a entries) (assv 2 entries) (assoc "c" entries) (assq 'z entries))
; => ((a . 1) (2 . b) ("c" . 3) #f)
(assoc 2.0 '((1 . a) (2 . b)) =) ; => (2 . b)
(del-assq 'a (del-assv 2 entries)) ; => (("c" . 3))
(alist-cons 'k 0 (alist-delete "c" (del-assoc 2 entries))) ; => ((k . 0) (a . 1))
