;; Lists defined from themselves, as in SICP 4.2.3, with only the built-in procedures.
(define factorials (cons 1 (map * factorials (iota 10 1))))
(list-ref factorials 5) ; => 120
(define (decay rate)
  (define level (cons 16 (map - level loss)))
  (define loss (map (lambda (amount) (* amount rate)) level))
  level)
(take (decay 1/2) 4) ; => (16 8 4 2)
(define rows (cons '(1) (map (lambda (row) (map + (cons 0 row) (append row '(0)))) rows)))
(list-ref rows 4) ; => (1 4 6 4 1)
