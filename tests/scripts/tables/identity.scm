;; Keys are found by identity after the collector has moved them, and the table has grown.
;; flags: --gc-stress
(define table (make-strong-eqv-hash-table))
(define keys (vector-map vector (make-vector 12 'same)))
(vector-for-each (lambda (key) (hash-table-set! table key (hash-table-count table))) keys)
(hash-table-delete! table (vector-ref keys 3))
(vector-map (lambda (key) (hash-table-ref/default table key '-)) keys) ; => #(0 1 2 - 4 5 6 7 8 9 10 11)
(hash-table-contains? table (vector 'same)) ; => #f
