(define-library (lib shapes square)
  (import (scheme base) (lib shapes unit))
  (cond-expand (r7rs (export area)))
  (include "area.scm"))
