;; Bodies mix definitions and expressions, and may define a name twice.
;; flags: --strategy value
;; flags: --strategy need
;; flags: --strategy name
(define (mixed)
  (define (early) (late))
  (display "between")
  (begin (define n 1) (define (late) n))
  (define n (+ n 1))
  (early))
(mixed)
; => between
; => 2
(define ((adder a) . more) (apply + a more))
((adder 1) 2 3) ; => 6
((λ (a #!rest b) b) 1 2) ; => (2)
((named-lambda (square x) (* x x)) 3) ; => 9
(define count (case-lambda (() 'none) ((a) 'one) ((a . b) 'many)))
(list (count) (count 1) (count 1 2)) ; => (none one many)
(define nothing ())
nothing ; => ()
