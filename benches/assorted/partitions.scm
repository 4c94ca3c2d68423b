;; Every way to write a number as a sum, and how many of those have only odd parts.
(define (partitions n most)
  (if (= n 0)
      '(())
      (append-map (lambda (part) (map (lambda (rest) (cons part rest)) (partitions (- n part) part)))
                  (iota (min n most) 1))))
(display (count (lambda (parts) (every odd? parts)) (partitions 60 60)))
(newline)
