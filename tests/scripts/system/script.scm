#!/usr/bin/env -S reduce --script
;; Every word after `--script FILE` goes to the program, and results are not printed. The last word
;; is the file name that the test runner appends.
;; flags: --script script.scm -q --strategy x -- y
'unseen
(write (command-line)) ; => ("script.scm" "-q" "--strategy" "x" "--" "y" "script.scm")
