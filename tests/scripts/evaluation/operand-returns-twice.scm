;; An operand that returns a second time finds the thunks, boxes and closures of its first return.
(define k #f)
(define (mark) (call/cc (lambda (c) (set! k c) 1)))
(define (noisy value) (display "once") (newline) value)

(define (choose x y) (if x y y))
(choose (mark) (noisy 7)) ; => once
; => 7
(k 2) ; => 7

(define (add x y) (+ x y))
(add (mark) (noisy 10)) ; => once
; => 11
(k 2) ; => 12

(define (relay x) (choose x (noisy 8)))
(relay (mark)) ; => once
; => 8
(k 2) ; => 8

;; The procedure is found at run time, and has been compiled by then.
(define (through procedure) (procedure (mark) (noisy 10)))
(through choose) ; => once
; => 10
(k 2) ; => 10
(through add) ; => once
; => 11
(through add) ; => once
; => 11
(k 2) ; => 12

(define (count x) (define n 0) (when x (set! n (+ n 1))) n)
(count (mark)) ; => 1
(k 1) ; => 2
(define (call procedure) (procedure (mark)))
(call count) ; => 1
(k 1) ; => 2
(let ((x (mark)) (n 0)) (when x (set! n (+ n 1))) n) ; => 1
(k 1) ; => 2

(define (count-in-rest x . rest)
  (when x (set-car! rest (let (((n strict) (car rest))) (+ n 1))))
  (car rest))
(count-in-rest (mark) 0) ; => 1
(k 1) ; => 2

(define last #f)
(define (is-same? x)
  (define (get) x)
  (if x (let (((answer strict) (eq? get last))) (set! last get) answer) 'never))
(is-same? (mark)) ; => #f
(k 1) ; => #t
