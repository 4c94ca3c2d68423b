;; Definitions take effect in order, and the library keeps its own meanings.
;; flags: --strategy need
;; flags: --strategy value
(define (gap a b) (- a b))
(gap 5 3) ; => 2
(define - +)
(gap 5 3) ; => 8
(define (null? x) #t)
(length (append '(1 2) '(3))) ; => 3
(let ((if list)) (if 1 2 3)) ; => (1 2 3)
(define (when a b) (* a b))
(when 6 7) ; => 42
