;; `integers`, in the shape of SICP 4.2.3, fits in a small heap when nothing measures the run.
;; Keeping the list, or one pending sum for each element, would take several times the limit.
;; flags: --max-heap 16M
;; stress: no
(define (list-ref xs index) (if (= index 0) (car xs) (list-ref (cdr xs) (- index 1))))
(define (add-lists left right)
  (cond ((null? left) right)
        ((null? right) left)
        (else (cons (+ (car left) (car right)) (add-lists (cdr left) (cdr right))))))
(define ones (cons 1 ones))
(define integers (cons 1 (add-lists ones integers)))
(list-ref integers 1000000) ; => 1000001
