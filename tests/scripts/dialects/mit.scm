;; Optional parameters, tracing, folded case, and loading by way of pathnames.
;; flags: --fold-case --strategy value
;; flags: --fold-case
(DEFINE (Greet name #!optional greeting #!rest others)
  (list (if (default-object? greeting) 'Hello greeting) name others))
(list (greet 'a) (greet 'a 'hi) (greet 'a 'hi 1)) ; => ((hello a ()) (hi a ()) (hi a (1)))
(define (add a b) (+ a b))
(trace add)
(add 1 2)
; => [Entering #[compound-procedure add]
; =>     Args: 1
; =>           2]
; => [3
; =>       <== #[compound-procedure add]
; =>     Args: 1
; =>           2]
; => 3
(untrace add)
(add 1 2) ; => 3
(define here (current-load-pathname))
(list (pathname-name here) (pathname-type here) (last (pathname-directory here))) ; => ("mit" "scm" "dialects")
(with-working-directory-pathname (merge-pathnames "lib" (directory-pathname here))
  (lambda () (load "plain")))
(load-relative "lib/own-keywords.scm")
(list (plain-remove) (for 1 2)) ; => ((1 1) 3)
