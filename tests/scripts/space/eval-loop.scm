;; By value `eval` makes a tail call, and a loop through it compiles its code once.
;; flags: --strategy value --max-heap 1M
;; stress: no
(define (count-down n) (if (= n 0) 'done (eval (list 'count-down (- n 1)))))
(count-down 20000) ; => done
