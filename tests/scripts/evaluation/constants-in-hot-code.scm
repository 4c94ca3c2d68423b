;; A list that a hot closure holds is no constant in a program that can change pairs.
;; flags:
;; flags: --strategy value
;; stress: no
(define weights (list 1 2 3))
(define (weigher xs) (lambda (n) (fold-left (lambda (sum x) (+ sum (* n x))) 0 xs)))
(define weigh (weigher weights))
(define (run n (total strict))
  (when (= n 10) (set-car! (cdr weights) 102))
  (if (= n 0) total (run (- n 1) (+ total (weigh 1)))))
(display (run 300000 0)) (newline) ; => 1801000
