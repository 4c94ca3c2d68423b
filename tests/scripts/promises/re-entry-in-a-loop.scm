;; A promise that can force itself stays re-entrant after the code around it has been optimised.
;; flags: --strategy value
;; flags: --strategy need
(define (depth-reached (limit strict))
  (define depth 0)
  (define promise #f)
  (set! promise (delay (begin (set! depth (+ depth 1)) (if (< depth limit) (force promise) depth))))
  (force promise))
(define (once (n strict))
  (define runs 0)
  (define promise (delay (begin (set! runs (+ runs 1)) n)))
  (+ (force promise) (force promise) runs))
(define (total (n strict) (sum strict))
  (if (= n 0) sum (total (- n 1) (+ sum (depth-reached 3) (once n)))))
(total 40 0) ; => 1800
