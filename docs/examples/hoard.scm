;; A leak that no evaluator can remove: the last line needs the head of the list, so every cell
;; that the line before walks over has to be kept. `--gc-stats` says so.
;; stress: no

(define (from n) (cons n (from (+ n 1))))
(define hoard (from 0))

(list-ref hoard 1000000)  ; => 1000000
(car hoard)               ; => 0
