;; A later form calls `eval`, but the walk is over by then, so it runs in bounded space.
;; live: 12
(define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
(define (from k) (cons k (from (+ k 1))))
(nth (from 0) 1000000)
(eval '(define + -) system-global-environment)
; => 1000000
