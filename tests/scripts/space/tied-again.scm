;; A file that is loaded twice ties its streams twice. The second time needs nothing of the first.
;; flags: --optimise auto
;; live: 8
(define (add xs ys) (cons (+ (car xs) (car ys)) (add (cdr xs) (cdr ys))))
(define ones (cons 1 ones))
(define naturals (cons 0 (add ones naturals)))
(list-ref naturals 400000) ; => 400000
(define ones (cons 2 ones))
(define naturals (cons 0 (add ones naturals)))
(list-ref naturals 400000) ; => 800000
