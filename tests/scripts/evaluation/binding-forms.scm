;; Every binding form passes its values as a call does.
;; flags: --strategy need
;; flags: --strategy name
(let ((a (car 0)) (b 1)) b) ; => 1
(let* ((a (car 0)) (b a) (c 2)) c) ; => 2
(let again ((n 2) (spare (car 0))) (if (= n 0) 3 (again (- n 1) (car n)))) ; => 3
(do ((n 0 (+ n 1)) (spare (car 0) (car n))) ((= n 4) n)) ; => 4
(letrec ((a (+ b 1)) (b 4) (c (car 0))) a) ; => 5
((lambda (a . others) (car (cdr others))) (car 0) (car 0) 6) ; => 6
