;; exit runs the after thunks, and no handler sees it.
;; exit: 7
(guard (problem (#t (display "handled")))
  (dynamic-wind (lambda () #f) (lambda () (exit 7)) (lambda () (display "after")))) ; => after
(display "too late")
