;; A pile of thunks that cannot be evaluated ahead, because each has an effect. `--gc-stats` names
;; the expression and the effect. Declare the parameter as `(total strict)`, and the pile is gone.
;; stress: no

(define additions 0)

(define (noted-sum a b)
  (set! additions (+ additions 1))
  (+ a b))

(define (sum-to n total)
  (if (= n 0)
      total
      (sum-to (- n 1) (noted-sum n total))))

(sum-to 500000 0)  ; => 125000250000
