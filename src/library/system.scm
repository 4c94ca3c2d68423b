;;; The parts of the system interface that are not primitives.

(define exit
  #;(model fails)
  (case-lambda
    (() (exit #t))
    (((reason strict))
     (%unwind-all)
     (emergency-exit reason))))

;; `cond-expand` reads this list too.
(define (features)
  '(r7rs exact-closed ratios ieee-float full-unicode reduce
    srfi-0 srfi-1 srfi-6 srfi-8 srfi-9 srfi-11 srfi-16 srfi-23 srfi-30 srfi-34 srfi-39 srfi-41
    srfi-45 srfi-62 srfi-69 srfi-87))

;; Milliseconds since the start, and whole seconds since 1970, as in MIT Scheme.
(define (real-time) (/ (runtime) 1000.))
(define (current-time) (exact (floor (current-second))))

;; MIT Scheme's ticks are milliseconds, and its universal time is seconds since 1900.
(define (real-time-clock) (quotient (runtime) 1000))
(define (internal-time/ticks->seconds (ticks strict)) (/ ticks 1000.))
(define (get-universal-time) (+ (current-time) 2208988800))

;; Milliseconds since 1970, as in Racket.
(define (current-inexact-milliseconds) (* (current-second) 1000))
(define (current-milliseconds) (exact (floor (current-inexact-milliseconds))))
