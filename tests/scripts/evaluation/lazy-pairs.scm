;; With lazy pairs the list procedures delay, under any strategy.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value --pairs lazy
(define powers (cons 1 (map (lambda (n) (* n 3)) powers)))
(take powers 4) ; => (1 3 9 27)
(take 2 (filter (lambda (n) (> n 5)) powers)) ; => (9 27)
(list-ref (append (list (car 0) (car 0)) powers) 4) ; => 9
