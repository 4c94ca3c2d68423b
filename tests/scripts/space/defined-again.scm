;; An exercise file defines every name again. The tail of the first `ones` is the old list or the new
;; one, by when it is forced. So the walk has to force that tail, and evaluation ahead must not guess.
;; live: 12
(define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
(define (add a b) (if (null? a) b (cons (+ (car a) (car b)) (add (cdr a) (cdr b)))))
(define ones (cons 1 ones))
(define nat (cons 1 (add ones nat)))
(define r (nth nat 600000))
r ; => 600001

(define (rest items) (cdr items))
(define (nth items n)
  (let loop ((i 0) (items items))
    (cond ((< i n) (let ((more (rest items))) (loop (1+ i) more)))
          (else (car items)))))
(define twos (cons 2 twos))
(define evens (cons 0 (add twos evens)))
(nth evens 600000) ; => 1200000

(define ones (cons 7 ones))
(define twos (cons 9 twos))
(take ones 4) ; => (7 7 7 7)
(take twos 4) ; => (9 9 9 9)
(eq? (cdr ones) (cddr ones)) ; => #t
