(define included (remove 1 '(1 2)))
