;; Leaving and entering run the winders of just the extents crossed, in order.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define (within name body)
  (dynamic-wind (lambda () (display "<") (display name)) body (lambda () (display ">"))))
(within 'a (lambda () (identity (begin (display "!") 1))))
; => <a!>
; => 1
(call/cc (lambda (k) (within 'a (lambda () (within 'b (lambda () (k 'out)))))))
; => <a<b>>
; => out
(define resume #f)
(define (sideways)
  (if (within 'b (lambda () (within 'c (lambda () (call/cc (lambda (k) (set! resume k) #t))))))
      (within 'd (lambda () (resume #f)))
      'back))
(within 'a sideways)
; => <a<b<c>><d><b<c>>>
; => back
