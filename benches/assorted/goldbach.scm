;; For each even number, the least prime that leaves another prime: a search of a shared, endless list.
(define (from n step) (cons n (from (+ n step) step)))
(define (prime? n)
  (every (lambda (p) (> (remainder n p) 0)) (take-while (lambda (p) (<= (* p p) n)) primes)))
(define primes (cons 2 (filter prime? (from 3 2))))
(define (least-part n) (find (lambda (p) (prime? (- n p))) primes))
(display (fold-left max 0 (map least-part (iota 400000 6 2))))
(newline)
