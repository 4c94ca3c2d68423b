;; Included and conditional forms are spliced where they stand.
(define (with-side side) (include "lib/shapes/area.scm") (area))
(with-side 4) ; => 16
(include-ci "lib/capitals.scm")
loud ; => quiet
(cond-expand ((and r7rs (not no-such-feature) (library (scheme base))) (define ok 'yes)))
ok ; => yes
(cond-expand ((or) 1) ((library (no such library)) 2) (else 3)) ; => 3
