;; The accumulator reads a table that no longer changes.
;; live: 6
(define h (make-equal-hash-table))
(for-each (lambda (k) (hash-table-set! h k (* k k))) (iota 10))
(define (go i s) (if (= i 300000) s (go (+ i 1) (+ s (hash-table-ref/default h (modulo i 10) 0)))))
(go 0 0)
; => 8550000
