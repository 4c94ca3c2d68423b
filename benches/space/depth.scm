;; One deep recursion that allocates at each level, so collections happen under a tall stack.
(define (from n) (cons n (from (+ n 1))))
(define (total xs n) (if (= n 0) 0 (+ (car xs) (total (cdr xs) (- n 1)))))
(display (total (from 0) 1000000))
(newline)
