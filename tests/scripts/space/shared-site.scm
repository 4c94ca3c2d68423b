;; One `each` makes a pure stream that piles up, and a noisy one whose elements are never asked for.
;; flags: lib/lists.scm
;; live: 16
(define counts (cons 0 (each (lambda (n) (+ n 1)) counts)))
(define noisy (each (lambda (n) (display "asked") n) counts))
(element noisy 1500000)
; => asked
; => 1500000
