;; Against evaluation ahead: a long pipeline that keeps all it has made. Each stage waits for the one before.
(define (from n) (cons n (from (+ n 1))))
(define (sift candidates)
  (cons (car candidates)
        (sift (filter (lambda (n) (> (remainder n (car candidates)) 0)) (cdr candidates)))))
(display (list-ref (sift (from 2)) 2500))
(newline)
