;; Keys that agree in all that is hashed are still told apart, and a key may be a cycle.
;; stress: no
(define table (make-equal-hash-table))
(define (ending last) (append (iota 2000) (list last)))
(hash-table-set! table (ending 'a) 1)
(hash-table-set! table (vector->list (list->vector (ending 'b))) 2)
(hash-table-set! table '#0=(x . #0#) 3)
(map (lambda (last) (hash-table-ref/default table (ending last) #f)) '(a b c)) ; => (1 2 #f)
(hash-table-ref/default table '#1=(x x . #1#) #f) ; => 3
