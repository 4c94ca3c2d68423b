;; A continuation returns into a promise that optimised code had begun to force. The first value stands.
;; flags: --strategy value
;; stress: no
(define again #f)
(define turns 0)
(define (work n)
  (force (delay (if (= n 0) (call/cc (lambda (k) (set! again k) 'first)) n))))
(define (repeat n) (if (= n 0) (work n) (begin (work n) (repeat (- n 1)))))
(display (let ((result (repeat 1000000)))
           (set! turns (+ turns 1))
           (if (< turns 3) (again 'later) (list result turns))))
(newline) ; => (first 3)
