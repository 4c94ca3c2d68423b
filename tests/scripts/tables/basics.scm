;; SRFI 69. Entries are listed in the order of their arrival.
(define table (alist->hash-table '((a . 1) ("b" . 2) (a . 3))))
(hash-table-set! table 1.5 'float)
(hash-table-set! table (expt 2 70) 'big)
(map (lambda (key) (hash-table-ref/default table key #f)) (list 'a (string #\b) 3/2 1.5 (expt 4 35))) ; => (1 2 #f float big)
(hash-table-delete! table 1.5)
(hash-table-delete! table 'absent)
(hash-table-update! table 'a -)
(hash-table-update! table 'c inc (lambda () 10))
(hash-table-update!/default table 'c inc 0)
(hash-table->alist table) ; => ((a . -1) ("b" . 2) (1180591620717411303424 . big) (c . 12))
(list (hash-table-ref table 'z (lambda () 'none)) (hash-table-ref table 'c #f square)) ; => (none 144)
(define copy (hash-table-copy table))
(hash-table-walk table (lambda (key value) (hash-table-delete! table key)))
(list (hash-table-size table) (hash-table-fold copy (lambda (key value n) (+ n 1)) 0)) ; => (0 4)
(include "../lib/refusal.scm")
(refusal (hash-table-ref table 'a)) ; => "hash-table-ref: no value for the key"
(refusal (hash-table-set! '() 1 2)) ; => "hash-table-set!: expected a hash table, got"
