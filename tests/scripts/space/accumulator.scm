;; An accumulator that nothing forces, passed through an unknown procedure.
;; live: 16
(define (repeat step state n) (if (= n 0) (list state) (repeat step (step state n) (- n 1))))
(repeat + 0 1500000) ; => (1125000750000)
