;; A required file runs first and once, and has names of its own. Racket 8.7 prints the same.
#lang racket
(displayln "program")
(define (early) (hidden))
(require "lib/shapes.rkt" (prefix-in units: "lib/units.rkt") "lib/units.rkt" (only-in srfi/1 [remove reject]))
(define (helper n) 'mine)
(define (hidden) 'mine)
(writeln (list (area (square 2)) (doubled 1) (twice 4) units:unit (early) (reject even? '(1 2))))
; => units, once
; => program
; => (40 2 8 10 mine (1))
