;; These loops look like walkers, but may end or have an effect before they force their list, so the
;; list must not be forced early.
(define (from n) (display n) (cons n (from (+ n 1))))
(define (try thunk) (guard (e (#t 'failed)) (thunk)))

(define (may-stop s n) (cond ((= n 0) (car s)) ((= n 2) 'early) (else (may-stop (cdr s) (- n 1)))))
(may-stop (from 0) 5) ; => early

(define (skip s n) (if (= n 0) s (skip (cdr s) (- n 1))))
(define skipped (skip (from 0) 3))

(define (noisy s n) (display "-") (if (= n 0) (car s) (noisy (cdr s) (- n 1))))
(noisy (from 0) 2)
; => ---012
; => 2

(define (stride s n by) (if (= n 0) (car s) (stride (cdr s) (- n by) (if (= n 2) 'bad by))))
(try (lambda () (stride (from 0) 4 1))) ; => failed

(define (restart s n) (if (= n 0) (car s) (restart (if (= n 1) '(new) (cdr s)) (- n 1))))
(restart (from 0) 3) ; => new

(define (swap a b n) (if (= n 0) (car a) (swap (cdr b) a (- n 1))))
(swap '(x y z) (from 0) 2) ; => y

(define limit 2)
(define (moving n) (set! limit 9) (cons n (moving (+ n 1))))
(define (up-to s i) (if (= i limit) (car s) (up-to (cdr s) (+ i 1))))
(up-to (moving 0) 0) ; => 2

(define (second-first s t n) (if (= n 0) (+ (car t) (car s)) (second-first (cdr s) (cdr t) (- n 1))))
(second-first (from 0) (from 5) 2)
; => 567012
; => 9
