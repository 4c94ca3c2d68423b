;; A guard that has passed one condition on still catches the next, when it is run ahead.
;; live: 12
(define (step)
  (with-exception-handler
   (lambda (condition) 1)
   (lambda ()
     (guard (condition ((eq? condition 'second) 10))
       (+ (raise-continuable 'first) (raise-continuable 'second))))))
(define (count n total) (if (= n 0) (list total) (count (- n 1) (+ total (step)))))
(count 100000 0) ; => (1000000)
