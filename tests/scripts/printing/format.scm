;; Templates, in Racket's form and in MIT Scheme's.
(format "~a and ~s~~" "this" "that") ; => "this and \"that\"~"
(format #f "~A" (list 1 (+ 1 1))) ; => "(1 2)"
(printf "~a~n" 'racket) ; => racket
(format #t "~s~%" #\m) ; => #\m
(define (failure thunk) (guard (e (#t (error-object-message e))) (thunk)))
(failure (lambda () (format "~a"))) ; => "format: too few values for the template"
(failure (lambda () (format "" 1))) ; => "format: too many values for the template"
(failure (lambda () (format "~"))) ; => "format: a tilde ends the template"
(format "~q" 1)
;; exit: 1
;; stderr: after a tilde, got #\q
