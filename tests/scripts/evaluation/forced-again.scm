;; A thunk that an error or an escape cut short can be forced again.
(define (later x) (lambda () x))
(define sum (later (+ 1 missing)))
(guard (condition (#t 'unbound)) (sum)) ; => unbound
(guard (condition (#t 'unbound)) (sum)) ; => unbound
(define missing 2)
(sum) ; => 3
(define wary (later (* 2 (raise-continuable 'which))))
(call/cc (lambda (leave) (with-exception-handler leave wary))) ; => which
(with-exception-handler (lambda (question) 21) wary) ; => 42
