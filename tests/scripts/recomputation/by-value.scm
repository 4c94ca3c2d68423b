;; Promises, and a test for the end that uses `eq?` on a constant.
;; flags: --strategy value
;; flags: --strategy need
;; live: 12
(define (ended? s) (eq? s the-empty-stream))
(define (count-from n) (cons-stream n (count-from (+ n 1))))
(define (nth s n) (cond ((ended? s) #f) ((= n 0) (stream-car s)) (else (nth (stream-cdr s) (- n 1)))))
(define cubes (stream-map (lambda (n) (* n n n)) (count-from 0)))
(nth cubes 1000000) ; => 1000000000000000000
(nth cubes 3) ; => 27
