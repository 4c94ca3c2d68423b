;; How often a pseudo-random walk comes back to its start, on the streams of SICP 3.5.
(define (seeds seed) (cons-stream seed (seeds (modulo (* seed 16807) 2147483647))))
(define (running total steps)
  (cons-stream total (running (+ total (stream-car steps)) (stream-cdr steps))))
(define (returns places n count)
  (if (= n 0)
      count
      (returns (stream-cdr places) (- n 1) (if (= (stream-car places) 0) (+ count 1) count))))
(define (move seed) (if (< seed 1073741824) -1 1))
(display (returns (running 0 (stream-map move (seeds 7))) 40000000 0))
(newline)
