;; Cycles that appear only as they are forced, through the cdr and through both halves.
;; stress: no
(define ones (cons 1 ones))
(define twice (cons 1 (cons (- 2 1) twice)))
(equal? ones twice) ; => #t
(define tangle (cons tangle tangle))
(define other (cons (cons other other) other))
(equal? tangle other) ; => #t
(eq? (!! tangle) tangle) ; => #t
