;; Running the pending `(drop-while ...)` makes cells that `halves` keeps, so the heap grows and the pile
;; is paused. The rest of it must still be run, or each new thunk would wait for a long chain.
;; flags: --max-heap 96M
;; stress: no
(define (distinct xs) (cons (car xs) (distinct (drop-while (lambda (y) (= y (car xs))) (cdr xs)))))
(define halves (map (lambda (n) (quotient n 2)) (iterate 1+ 0)))
(list-ref (distinct halves) 2000000) ; => 2000000
(list-ref halves 2000000) ; => 1000000
