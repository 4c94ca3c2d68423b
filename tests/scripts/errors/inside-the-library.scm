;; An error inside a built-in is shown at the program's call.
;; exit: 1
;; stderr: inside-the-library.scm:4:6
(+ 1 (list-ref '(a b) 5))
