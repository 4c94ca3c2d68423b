;; An unknown library names the file that was sought.
;; exit: 1
;; stderr: unknown library (no such)
;; stderr: no/such.sld
(import (no such))
