;; The expected text is what Lazy Racket 8.7 prints.
#lang lazy
(define unused (begin (display "never") (/ 1 0)))
(define (report a) (define b (list c a)) (define c (* a 2)) (define worse (car '())) b)
(displayln (!! (report 1)))
(define early (begin (display "once ") 4))
(displayln (+ early early))
(struct node (label children))
(define (tree n) (node n (list (tree (* 2 n)) (tree (+ (* 2 n) 1)))))
(displayln (node-label (cadr (node-children (tree 3)))))
(define (pick x [y (/ 1 0)]) x)
(displayln (list-ref (map pick (cycle 1 2)) 5))
(displayln (!! (map if '(#t #f) '(1 2) '(3 4))))
(define (swapped a b) (let ([held a]) (set! a b) (set! b held) (list a b)))
(displayln (!! (swapped 1 2)))
(define (same x) x)
(define (bumped n) (set! n (same (+ n 1))) n)
(displayln (bumped 1))
(displayln (with-handlers ([exn:fail? (lambda (e) 'caught)]) (! (/ 1 0))))
(define naturals (cons 0 (map add1 naturals)))
(displayln (!! (take 3 (remove 1 naturals))))
(displayln (box? (box (/ 1 0))))
(define (factorial n) (unless (= n 1) (* n (factorial (- n 1))) 1))
(define (unless test usual exceptional) (if test exceptional usual))
(displayln (factorial 5))
; => (2 1)
; => once 8
; => 7
; => 2
; => (1 4)
; => (2 1)
; => 2
; => caught
; => (0 2 3)
; => #t
; => 120
