;; `solve`, in the shape that SICP 4.2.3 gives it: y' = y with y(0) = 1, so y(1) is close to e.
;; Nothing here forces an element or lets go of a list, and yet it runs in the same memory for any
;; number of steps. See that with `--gc-stats`, and what happens otherwise with `--ahead off`.
;; stress: no

(define (list-ref xs n)
  (if (= n 0)
      (car xs)
      (list-ref (cdr xs) (- n 1))))

(define (map f xs)
  (cons (f (car xs)) (map f (cdr xs))))

(define (scale-list xs k)
  (map (lambda (x) (* x k)) xs))

(define (add-lists xs ys)
  (cons (+ (car xs) (car ys))
        (add-lists (cdr xs) (cdr ys))))

;; The running sum is defined in terms of itself.
(define (integral slopes start dt)
  (define sum (cons start (add-lists (scale-list slopes dt) sum)))
  sum)

;; So are y and dy, each in terms of the other.
(define (solve f y0 dt)
  (define y (integral dy y0 dt))
  (define dy (map f y))
  y)

(define steps 2000000)

(list-ref (solve (lambda (y) y) 1 (/ 1.0 steps)) steps)  ; => 2.7182811488890963
