;; Each step leaves a loop by a continuation of its own.
;; live: 12
(define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
(define (first-even xs) (call/cc (lambda (k) (for-each (lambda (x) (if (even? x) (k x))) xs) 1)))
(define (go i s) (if (= i 300000) s (go (+ i 1) (+ s (first-even (list 1 i 4))))))
(go 0 0)
; => 22500450000
