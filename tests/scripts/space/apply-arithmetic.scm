;; `apply` of an arithmetic procedure folds a long lazy list without keeping it.
;; live: 8
(apply max (map (lambda (n) (apply + (iota 4 n))) (iota 1000000))) ; => 4000002
