(list (real-part 1.5) (imag-part 1.5) (magnitude -1/2) (angle 2) (angle -2) (make-rectangular 3 0))
; => (1.5 0 1/2 0 3.141592653589793 3)
(list (< -1 (random) 1) (inexact? (random)) (random 7 8)) ; => (#t #t 7)
