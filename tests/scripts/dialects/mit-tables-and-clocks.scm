;; flags: --strategy value
(2d-put! 'a 'x 1)
(2d-put! 'a 'y 2)
(2d-put! 'b 'x 3)
(list (2d-get-alist-x 'a) (2d-get-alist-y 'x)) ; => (((y . 2) (x . 1)) ((b . 3) (a . 1)))
(2d-remove! 'a 'x)
(2d-get-alist-x 'a) ; => ((y . 2))
((association-procedure = cadr) 2 '((a 1) (b 2))) ; => (b 2)
(<= 0 (- (+ (current-time) 2208988801) (get-universal-time)) 2) ; => #t
(list (exact-integer? (real-time-clock)) (internal-time/ticks->seconds 1500)) ; => (#t 1.5)
