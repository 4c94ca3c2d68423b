;; emergency-exit runs no after thunk, but what was printed is not lost.
;; exit: 1
(dynamic-wind (lambda () (display "before")) ; => before
              (lambda () (emergency-exit #f))
              (lambda () (display "after")))
