;; live: 16
(define (advance state n) (cons (+ (car state) n) (+ (cdr state) 1)))
(define (run state n) (if (= n 0) state (run (advance state n) (- n 1))))
(run (cons 0 0) 1000000) ; => (500000500000 . 1000000)
