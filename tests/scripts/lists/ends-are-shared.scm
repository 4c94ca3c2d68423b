;; By value, the last list is shared and the last test is a tail call.
;; flags: --strategy value
;; live: 4
(define end (list 2))
(map (lambda (whole) (eq? end (cdr whole)))
     (list (concatenate (list '(1) end)) (append-map identity (list '(1) end)))) ; => (#t #t)
(define (down test n) (if (= n 0) 'done (test (lambda (step) (down test (- n step))) '(1))))
(list (down any 400000) (down every 400000)) ; => (done done)
