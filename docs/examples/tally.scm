;; A stream whose elements have an effect, as in exercises 3.51 and 3.52 of SICP. Walk it at the
;; prompt, and then again with `--promises name`:
;;
;;   reduce --strategy value -i docs/examples/tally.scm

(define (count-from n) (cons-stream n (count-from (+ n 1))))

(define total 0)

(define (tally n)
  (set! total (+ total n))
  (printf "adding ~a\n" n)
  total)

(define totals (stream-map tally (count-from 1))) ; => adding 1
