;; The state is a record that holds a lazy list.
;; live: 12
(define-record-type st (mk a bs) st? (a a-of) (bs bs-of))
(define (step s) (mk (+ (a-of s) 1) (map (lambda (b) (+ b (a-of s))) (bs-of s))))
(define (go i s) (if (= i 300000) s (go (+ i 1) (step s))))
(bs-of (go 0 (mk 0 '(1 2 3))))
; => (44999850001 44999850002 44999850003)
