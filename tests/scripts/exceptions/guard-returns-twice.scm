;; The test of the clause resumes the thunk that raised, and then `guard` goes back to the `raise`.
;; So one frame returns twice, and both returns must share its variable.
;; stress: no
(define (visits n)
  (define seen 0)
  (define (visit!) (set! seen (+ seen 1)))
  (when (= 0 (remainder n 100)) (raise-continuable 'pause))
  (visit!)
  seen)
(define (hold n) (list (visits (+ n 0))))
(define (warm n) (when (< n 2000) (+ 0 (car (hold n))) (warm (+ n 1))))
(define (retry work) (guard (condition ((< work 0) 'never)) (+ work 0)))
(with-exception-handler (lambda (condition) 0) (lambda () (warm 1) (retry (car (hold 0)))))
; => 2
