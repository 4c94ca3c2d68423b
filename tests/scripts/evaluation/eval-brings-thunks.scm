;; flags: --strategy value
;; The test was compiled when the program had no thunks, and is given one.
(define (run text) (eval (read (open-input-string text))))
(define (false) (run "(define (same (x lazy)) x)") (same (not 1)))
(if (false) 'unforced 'forced) ; => forced
