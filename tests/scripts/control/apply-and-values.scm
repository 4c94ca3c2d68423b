;; `apply` and multiple values.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(list (apply + '()) (apply + 1 2 '(3 4)) (apply list 1 '()) (apply apply (list - '(1))))
; => (0 10 (1) -1)
(apply map list '((1 2) (a b))) ; => ((1 a) (2 b))
(call-with-values values list) ; => ()
(call-with-values (lambda () 1) list) ; => (1)
(call-with-values (lambda () (values 1 2 3)) list) ; => (1 2 3)
(call-with-values (lambda () (call/cc (lambda (k) (k 1 2)))) list) ; => (1 2)
((compose - * (lambda (n) (values n n))) 3) ; => -9
(list (identity 1) ((constantly 2) 'a) (void? (void 1))) ; => (1 2 #t)
