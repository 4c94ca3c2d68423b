;; The branches beside a long path are not grown.
;; live: 16
(define (tree n) (cons n (cons (tree (+ n 1)) (tree (- n 1)))))
(define (leftwards node depth) (if (= depth 0) (car node) (leftwards (cadr node) (- depth 1))))
(leftwards (tree 0) 700000) ; => 700000
