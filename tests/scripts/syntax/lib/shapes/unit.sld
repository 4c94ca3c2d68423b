(define-library (lib shapes unit)
  (export side)
  (import (scheme base) (scheme write))
  (begin (define side 3) (display "unit is ready\n")))
