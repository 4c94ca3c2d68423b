;; A speculation that aborts keeps the random numbers that it drew. If it drew again, every toss
;; that came up heads would be repeated, and only a quarter would end as heads.
;; stress: no
(define heads 0)
(define (toss) (if (= (random 2) 0) (begin (set! heads (+ heads 1)) 1) 0))
(define (share step)
  (define (total n sum) (if (= n 0) sum (total (- n 1) (cons (step) sum))))
  (set! heads 0)
  (< 400 (apply + (total 1000 '())) 600))
(share (lambda () (guard (e (#f 0)) (toss)))) ; => #t
(share (lambda () (call/cc (lambda (k) (k (toss)))))) ; => #t
(share (lambda () (force (delay (toss))))) ; => #t
(share (lambda () (guard (e (#t (toss))) (raise 'now)))) ; => #t
(share (lambda () (guard (e (#t e)) (force (delay-force (delay (raise (toss)))))))) ; => #t
