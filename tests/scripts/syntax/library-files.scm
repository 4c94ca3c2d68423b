;; Libraries are found in files beside the program, and run once.
(import (scheme base) (scheme write) (lib shapes square) (lib shapes unit))
; => unit is ready
(write (list side (area))) ; => (3 9)
