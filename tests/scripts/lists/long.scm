;; Long lists need no special care.
;; stress: no
;; flags: --strategy value
;; flags: --strategy need
(define numbers (iota 50000))
(fold-right + 0 (append (map - numbers) numbers)) ; => 0
(apply + numbers) ; => 1249975000
(equal? (sort (reverse numbers) <) numbers) ; => #t
