;; `solve`, in the shape of SICP 4.2.3, fits in a small heap when nothing measures the run. It runs
;; with the built-in pairs, and with pairs made of procedures. y' = -y, so y(1) is close to 1/e.
;; flags: --max-heap 16M
;; flags: --max-heap 16M lib/pairs.scm
;; stress: no
(define (list-ref xs index) (if (= index 0) (car xs) (list-ref (cdr xs) (- index 1))))
(define (map f xs) (if (null? xs) '() (cons (f (car xs)) (map f (cdr xs)))))
(define (scale-list xs factor) (map (lambda (x) (* x factor)) xs))
(define (add-lists left right)
  (cond ((null? left) right)
        ((null? right) left)
        (else (cons (+ (car left) (car right)) (add-lists (cdr left) (cdr right))))))
(define (integral slopes start dt)
  (define area (cons start (add-lists (scale-list slopes dt) area)))
  area)
(define (solve f start dt)
  (define y (integral dy start dt))
  (define dy (map f y))
  y)
(exact (round (* 100000 (list-ref (solve (lambda (y) (- y)) 1 0.000002) 500000)))) ; => 36788
