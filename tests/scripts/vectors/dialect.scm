;; MIT Scheme's additions, and errors.
(list (make-initialized-vector 3 square) (subvector #(1 2 3) 1 2) (vector-count odd? #(1 2 3))) ; => (#(0 1 4) #(2) 2)
(list (vector-length (vector-grow #(1) 3)) (vector-head #(1 2) 1) (vector-tail #(1 2) 1)) ; => (3 #(1) #(2))
(include "../lib/refusal.scm")
(refusal (vector-ref #(1) -1)) ; => "vector-ref: expected an index in range for length 1, got"
(refusal (vector-ref #(1) 0.0)) ; => "vector-ref: expected an index in range for length 1, got"
(refusal (make-vector -1)) ; => "make-vector: expected an exact integer that is not negative, got"
(refusal (vector-map - '(1))) ; => "vector-map: expected a vector, got"
