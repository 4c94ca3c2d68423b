;; An evaluator that redefines `apply` and `eval` runs on the host, first strict and then lazy.
;; flags: --strategy value lib/evaluator.scm
(define pass value)
(run '(define choose (lambda (test yes no) (if test yes no))))
(run '(define power (lambda (n) (if (= n 0) 1 (* 2 (power (- n 1)))))))
(run '(power 5)) ; => 32
(guard (e (#t (condition/report-string e))) (run '(choose #t 1 absent))) ; => "Unknown name: absent"

(define (pass operand scope) (delay-force (make-promise (eval operand scope))))
(run '(choose #t 1 absent)) ; => 1
(run '(define calls 0))
(run '(define noted (lambda (x) (set! calls (+ calls 1)) x)))
(run '((lambda (x) (* x x)) (noted 3))) ; => 9
(run 'calls) ; => 1
