;; A continuation abandons the work in hand.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(* 2 (call/cc (lambda (k) (+ 1 (k 21))))) ; => 42
(call/cc (lambda (k) (for-each (lambda (n) (if (even? n) (k n))) '(1 4 6)) 'none)) ; => 4
(call/cc procedure?) ; => #t
