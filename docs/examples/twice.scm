;; One operand, used twice. Trace it with `--trace` under each `--strategy`: need, name and value.

(define (twice x) (+ x x))

(twice (* 3 7))  ; => 42
