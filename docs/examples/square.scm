;; Two operands, each shared.

(define (square x) (* x x))

(square (square (+ 1 2)))  ; => 81
