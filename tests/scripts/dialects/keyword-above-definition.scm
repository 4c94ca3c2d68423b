;; An older keyword stays a keyword above the program's definition, with a warning.
;; stderr: --> keyword-above-definition.scm:4:18
;; stderr: `unless` is the built-in keyword here
(define (early) (unless #f 'usual 'exceptional))
(define (unless test usual exceptional) (if test exceptional usual))
(list (early) (unless #f 'usual 'exceptional)) ; => (exceptional usual)
