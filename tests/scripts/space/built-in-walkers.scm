;; live: 16
(define naturals (cons 0 (map (lambda (n) (+ n 1)) naturals)))
(list-ref (filter even? naturals) 500000) ; => 1000000
