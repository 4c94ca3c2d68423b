;; A syntax error names the form and its place, and earlier forms have run.
;; exit: 1
;; stderr: malformed `let`
;; stderr: malformed.scm:6:7
'before ; => before
(let (x 1) x)
