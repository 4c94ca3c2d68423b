;; A handler runs where the exception was raised, under the handlers outside its own.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(with-exception-handler (lambda (n) (* n 2)) (lambda () (+ 1 (raise-continuable 20)))) ; => 41
(with-exception-handler
 (lambda (n) (+ n 100))
 (lambda ()
   (with-exception-handler (lambda (n) (raise-continuable (+ n 10)))
                           (lambda () (raise-continuable 1))))) ; => 111
(with-exception-handler (lambda (e) 5) (lambda () (+ 1 (guard (e (#f 0)) (raise-continuable 1)))))
; => 6
(call/cc (lambda (k) (with-exception-handler (lambda (e) (k (error? e))) (lambda () (/ 1 0)))))
; => #t
(guard (e (#t (condition/report-string e))) (with-exception-handler list (lambda () (raise 1))))
; => "a handler returned from an exception that cannot be continued: 1"
