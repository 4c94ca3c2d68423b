;; `eval` shares compiled code among expressions that differ only in their constants, and each still
;; gives its own result.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define (each template) (map-in-order (lambda (n) (eval (template n))) '(1 2 3)))
(define (scale n) (* 10 n))
(each (lambda (n) `(scale ,n))) ; => (10 20 30)
(define (scale n) (- n))
(each (lambda (n) `(scale ,n))) ; => (-1 -2 -3)
(map (lambda (f) (f)) (each (lambda (n) `(lambda () '(,n))))) ; => ((1) (2) (3))
(each (lambda (n) `(let ((a 1) (b 2)) ,(if (= n 3) 'b 'a)))) ; => (1 1 2)
(each (lambda (n) `(do ((i 0 (+ i 1)) (sum 0 (+ sum i))) ((> i ,n) sum)))) ; => (1 3 6)
(each (lambda (n) `(guard (e (#t e)) (raise ,n)))) ; => (1 2 3)
(each (lambda (n) `(stream-car (cons-stream ,n 0)))) ; => (1 2 3)
(each (lambda (n) `(case ,n ((2) 'two) (else "other")))) ; => ("other" two "other")
(define-syntax scale (syntax-rules () ((_ n) 'n)))
(each (lambda (n) `(scale ,n))) ; => (1 2 3)
