;; Files in other encodings and line endings.
;; stderr: Windows-1252
(load "lib/utf-16.scm")
(load "lib/windows-1252.scm")
(list wide legacy) ; => ("λ\n" "€")
