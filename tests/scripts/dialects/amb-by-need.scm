;; Backtracking and remembered operands do not mix, and a warning says so.
;; stderr: `amb` can miss answers
(let ((n (amb 1 2))) (+ n 1)) ; => 2
