(take (iterate (lambda (n) (* 2 n)) 1) 4) ; => (1 2 4 8)
;; Neither forces more than is asked for.
(length (take (iterate car 5) 3)) ; => 3
(car (scan + 0 (car '()))) ; => 0
(define totals (scan + 1 totals))
(take totals 4) ; => (1 2 4 8)
;; A program's own definition wins.
(define (count-down) (iterate 3))
(define (iterate n) (if (= n 0) 'done (iterate (- n 1))))
(count-down) ; => done
