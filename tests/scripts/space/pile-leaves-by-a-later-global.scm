;; The value that holds the pile stores it in a global that is defined only afterwards.
;; stress: no
(define step 1)
(define (count-up n total)
  (if (= n 0) (lambda () (set! saved total)) (count-up (- n 1) (+ total step))))
(define save! (count-up 200000 0))
(define saved #f)
(save!)
(define step 3)
saved ; => 600000
