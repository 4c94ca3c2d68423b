;;; The numeric procedures that return two values, or that are one step from a primitive.

(define (inc (number strict)) (+ number 1))
(define (dec (number strict)) (- number 1))
(define 1+ inc)
(define -1+ dec)
(define 1- dec)
(define add1 inc)
(define sub1 dec)
(define (square (number strict)) (* number number))
(define (cube (number strict)) (* number number number))

;; Forces both values, so that a division by zero is raised by this call and not by a later force.
(define (%both (one strict) (other strict)) (values one other))

(define (floor/ (dividend strict) (divisor strict))
  (%both (floor-quotient dividend divisor) (floor-remainder dividend divisor)))

(define (truncate/ (dividend strict) (divisor strict))
  (%both (truncate-quotient dividend divisor) (truncate-remainder dividend divisor)))

(define (exact-integer-sqrt (number strict))
  (define root (integer-sqrt (%checked-count 'exact-integer-sqrt number)))
  (%both root (- number (* root root))))

(define (exact-nonnegative-integer? (candidate strict))
  (and (exact-integer? candidate) (>= candidate 0)))

(define (exact-positive-integer? (candidate strict))
  (and (exact-integer? candidate) (> candidate 0)))

(define (floor->exact (number strict)) (exact (floor number)))
(define (ceiling->exact (number strict)) (exact (ceiling number)))
(define (truncate->exact (number strict)) (exact (truncate number)))
(define (round->exact (number strict)) (exact (round number)))

(define bitwise-or bitwise-ior)

;;; The procedures of (scheme complex), for numbers whose imaginary part is zero

(define (%checked-real who (candidate strict))
  (if (number? candidate)
      candidate
      (%error who "expected a number (those of SICP 2.4 need the book's definitions), got"
              candidate)))

(define (real-part (number strict)) (%checked-real 'real-part number))
(define (imag-part (number strict)) (%checked-real 'imag-part number) 0)
(define (magnitude (number strict)) (abs (%checked-real 'magnitude number)))
(define (angle (number strict)) (if (negative? (%checked-real 'angle number)) pi 0))

(define (make-rectangular (real strict) (imaginary strict))
  (if (zero? imaginary)
      (%checked-real 'make-rectangular real)
      (%error 'make-rectangular "complex numbers are not supported:" real imaginary)))

(define (make-polar (size strict) (turn strict))
  (if (or (zero? turn) (zero? size))
      (%checked-real 'make-polar size)
      (%error 'make-polar "complex numbers are not supported:" size turn)))
