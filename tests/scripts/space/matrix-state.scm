;; The state is a vector of three, as a list, stepped with nested `map`s.
;; live: 12
(define (dot a b) (fold-left + 0 (map * a b)))
(define m '((.5 .5 0) (.25 .5 .25) (0 .5 .5)))
(define (go i v) (if (= i 150000) v (go (+ i 1) (map (lambda (row) (dot row v)) m))))
(go 0 '(1 0 0))
; => (0.25 0.25 0.25)
