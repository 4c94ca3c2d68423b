;; Right folds over long lists: recursion half a million calls deep, again and again.
(define (range low high) (if (> low high) '() (cons low (range (+ low 1) high))))
(define (combine f end xs) (if (null? xs) end (f (car xs) (combine f end (cdr xs)))))
(define (mix x hash) (remainder (+ x (* 31 hash)) 1000003))
(define (rounds n size)
  (if (= n 0) 0 (+ (combine mix n (range n size)) (rounds (- n 1) size))))
(display (rounds 12 500000))
(newline)
