;; A tested value is computed once, whatever the strategy.
;; flags: --strategy value
;; flags: --strategy need
;; flags: --strategy name
(define (noisy x) (display "!") x)
(or #f (noisy 1) (car '()))
; => !
; => 1
(cond ((noisy 2) => (lambda (x) (+ x x))))
; => !
; => 4
(case (noisy 3) ((1 2) 'low) ((3) => -) (else 'high))
; => !
; => -3
(case 'j ((a b c d e f g h i j) 'found) (else 'missing)) ; => found
(case 5 (() 'never) (else => list)) ; => (5)
(cond (#f) (7) (else 8)) ; => 7
(list (and) (or) (and 1 2) (and #f (car '()))) ; => (#t #f 2 #f)
(when (= 1 1) (define x 2) (* x x)) ; => 4
(unless (= 1 1) (car '()))
(let ((=> #f) (else #f)) (cond (else 'no) (#t => 'plain))) ; => plain
