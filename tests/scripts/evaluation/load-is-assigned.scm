;; A `load` that the program has assigned is not the built-in, even if the file exists.
(set! load (lambda (name) (list 'skipped name)))
(load "load-is-assigned.scm") ; => (skipped "load-is-assigned.scm")
