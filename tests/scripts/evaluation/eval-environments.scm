;; A standard environment has the built-ins and its imports, and nothing of the program's.
(define (car pair) 'mine)
(define secret 1)
(eval '(car '(5 6)) (scheme-report-environment 5)) ; => 5
(eval '(car '(5 6)) (environment '(scheme base))) ; => 5
(eval '(car '(5 6)) (interaction-environment)) ; => mine
(define-library (tools) (export double) (begin (define (double n) (* 2 n))))
(eval '(t:double 4) (environment '(prefix (tools) t:))) ; => 8
(eq? (environment '(tools)) (environment (list 'tools))) ; => #t
(guard (e (#t 'refused)) (environment '(no such library))) ; => refused
(eval 'secret (environment '(scheme base)))
;; exit: 1
;; stderr: the program's names are not seen
