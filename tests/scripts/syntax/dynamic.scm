;; fluid-let, parameterize and guard.
;; flags: --strategy value
;; flags: --strategy need
;; flags: --strategy name
(define a 1)
(define b 2)
(define (both) (+ (* 10 a) b))
(fluid-let ((a b) (b (+ a 2))) (both)) ; => 23
(call/cc (lambda (leave) (fluid-let ((a 5)) (leave 'left)))) ; => left
(both) ; => 12
(define p (make-parameter 1 -))
(parameterize ((p (* 2 (p)))) (p)) ; => 2
(guard (e ((assq 'code e) => cdr)) (raise '((code . 7)))) ; => 7
(guard (outer (else (list 'outer outer))) (guard (e ((string? e) e)) (raise 1))) ; => (outer 1)
