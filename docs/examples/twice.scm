;; One operand, used twice. Follow it with `--steps` under each `--strategy`: need, name and value.

(define (twice x) (+ x x))

(twice (* 3 7))  ; => 42
