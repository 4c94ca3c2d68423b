;; The moves of the Towers of Hanoi, and how many of them go from the first peg to the last.
(define (moves n from to spare)
  (if (= n 0)
      '()
      (append (moves (- n 1) from spare to) (cons (cons from to) (moves (- n 1) spare to from)))))
(define (across? move) (and (= (car move) 1) (= (cdr move) 3)))
(display (length (filter across? (moves 22 1 3 2))))
(newline)
