;; The book's additions, and bits.
(list (inc 1) (dec 1) (1+ 1.5) (-1+ 1/2) (cube -2) (round->exact 2.6)) ; => (2 0 2.5 -1/2 -8 3)
(list (random 1) (inexact? (random 1.0)) (< -1 (random (expt 10 30)) (expt 10 30))) ; => (0 #t #t)
(= (random (expt 10 30)) (random (expt 10 30))) ; => #f
(list (bitwise-and 12 10) (bitwise-or 12 10) (bitwise-xor 12 10) (bitwise-not 0)) ; => (8 14 6 -1)
(list (arithmetic-shift 1 64) (arithmetic-shift -5 -1)) ; => (18446744073709551616 -3)
(arithmetic-shift -5 (- (expt 10 30))) ; => -1
