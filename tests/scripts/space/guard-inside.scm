;; Each element raises or fails, and catches that itself.
;; live: 6
(define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
(define (safe f x) (guard (e ((symbol? e) 0) (else 1)) (f x)))
(define (risky x) (cond ((= (modulo x 3) 0) (raise 'three)) ((= (modulo x 5) 0) (/ 1 0)) ((= (modulo x 7) 0) (error "seven" x)) (else 2)))
(define xs (cons 1 (map (lambda (x) (+ x 1 (safe risky x))) xs)))
(nth xs 300000)
; => 684784
