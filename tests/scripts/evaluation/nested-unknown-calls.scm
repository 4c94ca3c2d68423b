;; A deep nest of calls through a variable is compiled in time and space in proportion to its size.
;; stress: no
(define (nest depth) (if (= depth 0) 0 (list 'step (nest (- depth 1)))))
(define run (eval (list 'lambda '(step) (nest 3000)) system-global-environment))
(run (lambda (n) (display "") (+ n 1))) ; => 3000
