;; A loop made only of thunks that return thunks enters no procedure, and must still be collected.
;; live: 2
(define (same x) x)
(define (again n) (if (= n 3000000) 'done (same (car (list (again (+ n 1)))))))
(again 0) ; => done
