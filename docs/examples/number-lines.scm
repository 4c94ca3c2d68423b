;; Numbers the lines of its input, each as it comes:
;;
;;   tail -f server.log | reduce docs/examples/number-lines.scm

(for-each (lambda (number line) (printf "~a\t~a\n" number line))
          (iterate 1+ 1)
          (read-lines))
