#lang sicp
;; Under a `#lang` line, an exact zero that decides a result keeps it exact.
(list (* 0 1.5) (* 1.5 0) (* 2. 0 3.) (* 0 +inf.0) (* 0. 2)) ; => (0 0 0 0 0.0)
(list (/ 0 2.5) (/ 0 0.) (/ 0. 2) (quotient 0 2.) (modulo 0 2.)) ; => (0 0 0.0 0 0)
(list (expt 2.5 0) (expt 1 2.5) (expt 0 2.5) (expt 0 0.) (atan 0 1.)) ; => (1 1 0 1.0 0)
(map * '(0 2) '(1.5 1.5)) ; => (0 3.0)
(list (gcd 1/2 1/3) (lcm 1/2 1/3) (gcd 1.5 2) (gcd 12 18)) ; => (1/6 1 0.5 6)
;; The same once the code is hot, and has seen only other operands.
(define (exact-results count total)
  (let ((n (if (< count 3) 0 count)))
    (if (= count 0)
        total
        (exact-results (- count 1)
                       (+ total (if (exact? (* n 0.5)) 1 0) (if (exact? (/ n 0.5)) 1 0))))))
(exact-results 1500 0) ; => 4
(guard (e (#t 'refused)) (* 0 'a)) ; => refused
