;; An endless operand that is run ahead gives up soon, even where each step takes a collection.
(define (spin n) (spin (+ n 1)))
(define (count n) (if (= n 0) 'done (count (- n 1))))
(define held (list (spin 0)))
(count 100) ; => done
(length held) ; => 1
