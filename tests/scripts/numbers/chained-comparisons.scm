;; A comparison of several operands forces them all, and checks them all, whatever its answer.
;; flags:
;; flags: --strategy value
(define (show x) (write x) (newline))
(define (between? x) (<= 0 x 9))
(show (map between? '(-1 0 4.5 9 10 +nan.0))) ; => (#f #t #t #t #f #f)
(show (list (< 1 2 3 4) (< 1 3 2 4) (= 1 1.0 1) (char<? #\a #\b #\b))) ; => (#t #f #t #f)
(show (if (> 1 2 (begin (display "forced ") 3)) 'yes 'no)) ; => forced no
(define (ordered? x) (guard (problem (#t 'refused)) (< 2 1 x)))
(show (map ordered? '(0 a))) ; => (#f refused)
