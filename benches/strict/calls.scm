;; Takeuchi's function, and a closure passed through a loop.
(define (tak x y z)
  (if (< y x) (tak (tak (- x 1) y z) (tak (- y 1) z x) (tak (- z 1) x y)) z))
(define (compose f g) (lambda (x) (f (g x))))
(define (repeat f n x) (if (= n 0) x (repeat f (- n 1) (f x))))
(define step (compose (lambda (x) (remainder x 1009)) (lambda (x) (+ (* x x) 1))))
(display (repeat step 1000000 (tak 27 18 9)))
(newline)
