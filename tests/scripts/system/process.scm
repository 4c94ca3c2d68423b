;; The process and its clocks.
(string? (car (command-line))) ; => #t
(map get-environment-variable '("" "a=b" "REDUCE_NO_SUCH_VARIABLE")) ; => (#f #f #f)
(every (lambda (entry) (equal? (get-environment-variable (car entry)) (cdr entry)))
       (filter (lambda (entry) (equal? (car entry) "PATH")) (get-environment-variables))) ; => #t
(list (inexact? (current-second)) (exact-integer? (current-jiffy)) (jiffies-per-second)) ; => (#t #t 1000000)
(<= 0 (runtime) (runtime)) ; => #t
(car (memq 'ratios (features))) ; => ratios
