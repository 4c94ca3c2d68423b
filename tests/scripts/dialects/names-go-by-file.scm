;; Racket's meanings hold in its own files, and give way to a definition further down.
#lang racket
(define (early) (hash 1))
(define (hash key) 'mine)
(load "lib/plain.scm")
(list (remove 1 '(1 2 1)) (plain-remove) (plain-case) (early)) ; => ((2 1) (1 1) other mine)
(include "lib/included.scm")
included ; => (2)
