;; flags: --pairs strict
;; A builder that makes no pair returns its last result as it is, unforced.
(define (same x) x)
(define (noisy seed) (same (begin (display seed) (newline) '())))
(define none (unfold (lambda (seed) #t) car cdr 'tail noisy))
'before ; => before
(null? none) ; => tail
; => #t
(define one (unfold null? car cdr '(1) noisy)) ; => ()
one ; => (1)
