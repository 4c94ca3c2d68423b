;; A thunk cut short inside `guard`, `call/cc` or `dynamic-wind` enters that extent afresh when it is
;; forced again, so it returns to its new caller and its winders stay in step.
(define guarded (list (guard (e ((number? e) e)) (raise (later)))))
(define escaping (list (call/cc (lambda (k) (k (later))))))
(define wound
  (list (dynamic-wind (lambda () (display "<")) (lambda () (later)) (lambda () (display ">")))))
(define (attempt cell) (guard (e (#t 'failed)) (- (car cell))))
(attempt guarded) ; => failed
(attempt escaping) ; => failed
(attempt wound)
; => <>
; => failed
(define (later) 1)
(+ 10 (car guarded)) ; => 11
(+ 20 (car escaping)) ; => 21
(+ 30 (car wound))
; => <>
; => 31
