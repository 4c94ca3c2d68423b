#!/usr/bin/env -S reduce --script
;; Every word after the file is the program's, and results are not printed. The runner adds the last.
;; flags: --script script.scm -q --strategy x -- y
'unseen
(write (command-line)) ; => ("script.scm" "-q" "--strategy" "x" "--" "y" "script.scm")
