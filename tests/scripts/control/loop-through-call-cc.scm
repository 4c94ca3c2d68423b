;; By value, `call/cc`, `apply` and `call-with-values` make tail calls.
;; stress: no
;; flags: --strategy value --max-heap 16M
(define (spin n)
  (if (= n 0)
      'done
      (call/cc (lambda (k) (call-with-values (lambda () (- n 1)) (lambda (m) (apply spin m '())))))))
(spin 500000) ; => done
