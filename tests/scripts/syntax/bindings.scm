;; The scope of each form of the let family.
;; flags: --strategy value
;; flags: --strategy need
;; flags: --strategy name
(define x 1)
(let ((x 2) (y x)) (list x y)) ; => (2 1)
(let* ((x 2) (x (+ x 1)) (y x)) (list x y)) ; => (3 3)
(let x ((n x)) (if (= n 3) n (x (+ n 1)))) ; => 3
(letrec ((even (lambda (n) (or (= n 0) (odd (- n 1)))))
         (odd (lambda (n) (and (> n 0) (even (- n 1))))))
  (odd 3)) ; => #t
(letrec* ((a 1) (b (+ a 1))) b) ; => 2
(do ((i 0 (+ i 1)) (fixed 'same) (seen '() (cons i seen))) ((= i 3) (cons fixed seen)))
; => (same 2 1 0)
(let (((unused lazy) (car '()))) 'declared) ; => declared
