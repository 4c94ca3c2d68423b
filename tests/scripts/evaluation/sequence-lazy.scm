;; By default a statement's value is dropped unforced.
(define (statement x) x 'end)
(statement (display "forced")) ; => end
