;; One procedure, `each`, makes two streams. The pure one is evaluated ahead. The other prints, so
;; only the element that is asked for may be evaluated.
;; flags: lib/lists.scm
;; live: 16
(define counts (cons 0 (each (lambda (n) (+ n 1)) counts)))
(define noisy (each (lambda (n) (display "asked") n) counts))
(element noisy 1500000)
; => asked
; => 1500000
