;; The speculation of an endless operand aborts soon, even when every step takes a collection.
(define (spin n) (spin (+ n 1)))
(define (count n) (if (= n 0) 'done (count (- n 1))))
(define held (list (spin 0)))
(count 100) ; => done
(length held) ; => 1
