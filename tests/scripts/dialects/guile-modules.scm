;; flags: --strategy value
(use-modules (ice-9 rdelim) ((srfi srfi-1) #:select (fold (first . head)) #:prefix list:))
(list:fold + (list:head '(10)) '(1 2)) ; => 13
(use-modules (srfi srfi-41))
(stream-car (stream-cdr (stream (car '()) 2))) ; => 2
(use-modules (oop goops))
;; exit: 1
;; stderr: Guile's module `(oop goops)` is not supported
