;; Reads each number's bits as brackets, and counts those that balance. Most fail after a bit or two.
(define (scan f total xs)
  (cons total (if (null? xs) '() (scan f (f total (car xs)) (cdr xs)))))
(define (bits n width)
  (if (= width 0) '() (cons (if (odd? n) 1 -1) (bits (quotient n 2) (- width 1)))))
(define (balanced? steps)
  (and (every (lambda (depth) (>= depth 0)) (scan + 0 steps)) (= (apply + steps) 0)))
(display (length (filter (lambda (n) (balanced? (bits n 22))) (iota (expt 2 22)))))
(newline)
