#lang racket
(require "units.rkt")
(provide area (struct-out square) (rename-out [helper doubled]) twice)
(struct square (side))
(define (helper n) (* 2 n))
(define (area shape) (* unit (helper (square-side shape))))
(define-syntax-rule (twice form) (helper form))
(module+ main (displayln "not the program"))
