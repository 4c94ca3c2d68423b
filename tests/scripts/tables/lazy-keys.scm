;; A key is the same whether or not it has been evaluated.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define table (make-equal-hash-table))
(define (nested n) (list n (vector (list (+ n 1)) "s") (list)))
(hash-table-set! table '(1 #((2) "s") ()) 'quoted)
(hash-table-set! table (nested 2) 'computed)
(hash-table-ref/default table (nested 1) #f) ; => quoted
(hash-table-ref/default table '(2 #((3) "s") ()) #f) ; => computed
(hash-table-set! table (nested 2) 'again)
(hash-table-values table) ; => (quoted again)
