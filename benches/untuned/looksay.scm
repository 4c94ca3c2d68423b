;; The length of a late term of the look-and-say sequence.
(define (say digits)
  (if (null? digits)
      '()
      (let ((same? (lambda (digit) (= digit (car digits)))))
        (cons (length (take-while same? digits))
              (cons (car digits) (say (drop-while same? digits)))))))
(display (length (list-ref (iterate say '(1)) 56)))
(newline)
