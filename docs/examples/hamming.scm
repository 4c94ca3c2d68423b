;; Hamming's numbers, whose only prime factors are 2, 3 and 5 (SICP exercise 3.56). Three readers
;; follow the list at their own distances, and only what lies ahead of the last is kept.
;; See that with `--heap-profile hamming.svg`.
;; stress: no

(define (merge xs ys)
  (let ((x (car xs)) (y (car ys)))
    (cond ((< x y) (cons x (merge (cdr xs) ys)))
          ((> x y) (cons y (merge xs (cdr ys))))
          (else (cons x (merge (cdr xs) (cdr ys)))))))

(define (times k xs)
  (cons (* k (car xs)) (times k (cdr xs))))

(define hamming
  (cons 1 (merge (times 2 hamming) (merge (times 3 hamming) (times 5 hamming)))))

(take hamming 12)  ; => (1 2 3 4 5 6 8 9 10 12 15 16)
(list-ref hamming 200000)  ; => 4480327901140333639941336854183943340032000000000
