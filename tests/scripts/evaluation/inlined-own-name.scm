;; A procedure that is mentioned before its definition can call itself, wherever its code is put.
(define count-down
  (let ()
    (define starters (list (lambda () (step 1))))
    (define (step n) (if (= n 0) 'done (step (- n 1))))
    step))
(car (list (count-down 3))) ; => done
