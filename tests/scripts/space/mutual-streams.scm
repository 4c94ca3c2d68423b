;; flags: lib/lists.scm
;; live: 16
(define ticks (cons 0 (each (lambda (n) (+ n 1)) tocks)))
(define tocks (cons 0 (each (lambda (n) (+ n 3)) ticks)))
(element ticks 1000000) ; => 2000000
