;; The result of a walk is named, and a later form stores it with `set-cdr!`. The walk is still flat.
;; live: 12
(define (sref s n) (if (= n 0) (stream-car s) (sref (stream-cdr s) (- n 1))))
(define (adds a b) (stream-map + a b))
(define (put! k v t) (define old (cdr t)) (set-cdr! t (cons (cons k v) old)))
(define t (list 'table))
(define ones (cons-stream 1 ones))
(define nat (cons-stream 1 (adds ones nat)))
(define r (sref nat 1000000))
(put! 'r r t)
(cdr (assq 'r (cdr t)))
; => 1000001
