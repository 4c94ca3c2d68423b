;; Prints the mean so far after each number in its input, and skips the other lines:
;;
;;   seq 1000000 | reduce docs/examples/running-mean.scm

(define numbers (filter-map (lambda (line) (string->number (string-trim line))) (read-lines)))

(for-each (lambda (total count) (displayln (real->decimal-string (/ total count))))
          (cdr (scan + 0 numbers))
          (iterate 1+ 1))
