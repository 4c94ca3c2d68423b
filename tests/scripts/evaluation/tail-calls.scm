;; A call in tail position takes no stack, whichever form it is the tail of.
;; flags: --max-heap 16M --strategy value
;; flags: --max-heap 16M --strategy need
;; stress: no
(define (ping n) (cond ((= n 0) 'done) (else (let ((m (- n 1))) (and #t (pong m))))))
(define (pong n) (when #t (or #f (case n ((-1) 'never) (else (apply ping (list n)))))))
(ping 600000) ; => done
