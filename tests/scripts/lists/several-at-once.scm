;; `map` on several lists stops at the first that ends, and `equal?` at the first difference.
(define (show x) (write x) (newline))
(show (map + '(1 2) '(10 20 30) '(100 200) '(1000 2000))) ; => (1111 2222)
(show (map + '(1) '(1) '() (error "not needed"))) ; => ()
(show (map list '(1) '(2) '(3) '(4) '(5))) ; => ((1 2 3 4 5))
(show (equal? (cons 1 (error "not needed")) '(2 3))) ; => #f
(show (list (equal? (iota 12) (iota 12)) (equal? (iota 12) (iota 11)) (equal? '((1) . 2) '((1) . 2.0))))
; => (#t #f #f)
