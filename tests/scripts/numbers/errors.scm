;; Wrong operands are errors that a program can handle.
(include "../lib/refusal.scm")
(refusal (+ 1 'two)) ; => "+: expected a number, got"
(refusal (< 2 1 'three)) ; => "<: expected a number, got"
(refusal (/ 1.5 0)) ; => "/: division by zero"
(refusal (modulo 5 0.0)) ; => "modulo: division by zero"
(refusal (expt 0 -1)) ; => "expt: division by zero"
(refusal (even? 1.5)) ; => "even?: expected an integer, got"
(refusal (exact +inf.0)) ; => "exact: expected a finite number, got"
(refusal (sqrt -4)) ; => "sqrt: complex numbers are not supported, and there is no real result for"
(refusal (random 0)) ; => "random: expected a positive integer or float, got"
(refusal (number->string 1 37)) ; => "number->string: expected a radix from 2 to 36, got"
