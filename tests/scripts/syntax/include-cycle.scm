;; A file that includes itself meets a limit.
;; exit: 3
;; stderr: may include itself
;; stress: no
(include "include-cycle.scm")
