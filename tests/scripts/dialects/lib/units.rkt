#lang racket
(provide (all-defined-out))
(displayln "units, once")
(define unit 10)
(define (hidden) 'theirs)
