;; A leading import selects evaluation by value, and results are not printed.
(import (scheme base) (scheme write))
((lambda (x) 'unprinted) (display "evaluated")) ; => evaluated
