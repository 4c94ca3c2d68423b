;; With no `#lang` line, a float among the operands gives a float.
(list (* 0 1.5) (/ 0 2.5) (expt 2.5 0) (apply * '(0 1.5))) ; => (0.0 0.0 1.0 0.0)
