;; With lazy pairs, no walk keeps the cells behind it, nor does the second half of a split.
;; stress: no
;; flags: --ahead auto --max-heap 16M
(define size 400000)
(define (length-then-first front back) (+ (length front) (car back)))
(define (small? n) (< n size))
(call-with-values (lambda () (split-at (iota (+ size 1)) size)) length-then-first) ; => 800000
(call-with-values (lambda () (span small? (iota (+ size 1)))) length-then-first) ; => 800000
(call-with-values (lambda () (partition small? (iota (+ size 1)))) length-then-first) ; => 800000
(equal? (iota size) (append (iota size) '())) ; => #t
(fold + 0 (map - (iota size) (iota size))) ; => 0
