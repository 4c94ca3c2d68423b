;; Each step assigns only variables of its own, so the steps are run ahead.
;; flags: --strategy need
;; flags: --strategy need --sequence strict
;; live: 6
(define (sum f n) (let loop ((i 1) (total 0)) (if (> i n) total (loop (+ i 1) (+ total (f i))))))
(define (square x) (* x x))
(define (larger a b) (if (> a b) a b))

(define (in-do n)
  (let ((total 0))
    (do ((k n (quotient k 10))) ((= k 0) total) (set! total (+ total (remainder k 10))))))
(define (in-parameter n)
  (let loop () (when (> n 9) (set! n (quotient n 10)) (loop)))
  n)
(define (in-inner-procedures n)
  (define count 0)
  (define (bump!) (set! count (+ count 1)))
  (define (twice!) (bump!) (bump!))
  (if (odd? n) (bump!) (twice!))
  (square count))
(define (in-for-each n)
  (let ((best 0) (seen '()))
    (for-each (lambda (x) (set! best (larger best x)) (set! seen (cons x seen))) (list 3 (remainder n 7)))
    (+ best (length seen))))
(define (in-vector-for-each n)
  (let ((total 0)) (vector-for-each (lambda (x) (set! total (+ total x))) (vector n 1)) total))
(define (in-for n)
  (let ((total 0)) (for ((i 3)) (set! total (+ total i n))) total))

(sum in-do 200000)
; => 4600002
(sum in-parameter 200000)
; => 599997
(sum in-inner-procedures 200000)
; => 500000
(sum in-for-each 200000)
; => 1171426
(sum in-vector-for-each 200000)
; => 20000300000
(sum in-for 200000)
; => 60000900000
