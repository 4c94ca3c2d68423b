;; A continuation finishes its own form of a loaded file again, and starts none of the later ones.
(load "lib/marked.scm") ; => 1 rest
(newline)
(k 2) ; => 2
(newline)
(load (string-append "lib/" "marked.scm")) ; => 1 rest
(newline)
(k 2) ; => 2
