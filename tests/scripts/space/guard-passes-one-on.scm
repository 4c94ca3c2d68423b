;; While it is evaluated ahead, a `guard` that has passed one condition to the outer handler still
;; catches the next.
;; flags: --ahead always
;; live: 1
(define (step)
  (with-exception-handler
   (lambda (condition) 1)
   (lambda ()
     (guard (condition ((eq? condition 'second) 10))
       (+ (raise-continuable 'first) (raise-continuable 'second))))))
(define (count n total) (if (= n 0) (list total) (count (- n 1) (+ total (step)))))
(count 50000 0) ; => (500000)
