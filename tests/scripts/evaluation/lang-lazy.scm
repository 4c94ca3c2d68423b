#lang lazy
(define (statement x y) x 'end)
(statement (display "forced") (car 0))
; => forced
; => end
