;; A leak that no evaluator can remove. The last line needs the head of the list, and a roll of the die
;; cannot be made again, so every cell that the line before walks over is kept. `--gc-stats` says so.
;; stress: no

(define (rolls) (cons (+ 1 (random 6)) (rolls)))
(define hoard (rolls))

(<= 1 (list-ref hoard 1000000) 6)  ; => #t
(<= 1 (car hoard) 6)               ; => #t
