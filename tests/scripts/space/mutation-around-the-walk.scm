;; A table is mutated before and after the walk, inside one procedure.
;; live: 12
(define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
(define (add a b) (cons (+ (car a) (car b)) (add (cdr a) (cdr b))))
(define (put! k v t) (define old (cdr t)) (set-cdr! t (cons (cons k v) old)))
(define t (list 'table))
(define (main) (define ones (cons 1 ones)) (define nat (cons 1 (add ones nat)))
 (put! 'a 1 t) (display (nth nat 1000000)) (put! 'b 2 t) (length t))
(main)
; => 1000001
; => 3
