;; Every way to change an amount, as a list of coins, and how many of those have an odd length.
(define (ways amount coins)
  (cond ((= amount 0) '(()))
        ((or (< amount 0) (null? coins)) '())
        (else (append (map (lambda (way) (cons (car coins) way)) (ways (- amount (car coins)) coins))
                      (ways amount (cdr coins))))))
(display (length (filter (lambda (way) (odd? (length way))) (ways 600 '(50 25 10 5 1)))))
(newline)
