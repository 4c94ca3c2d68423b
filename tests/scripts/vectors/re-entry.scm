;; A second return from vector-map leaves the first result as it was.
;; flags: --strategy value
(define (twice)
  (define again #f)
  (define earlier #f)
  (define result (vector-map (lambda (n) (call/cc (lambda (k) (set! again k) n))) #(1)))
  (if earlier (list earlier result) (begin (set! earlier result) (again 2))))
(twice) ; => (#(1) #(2))
