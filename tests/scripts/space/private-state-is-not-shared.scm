;; State that looks private and is not. `later` delays work that must not be done until it is asked for.
(define (later thunk) (list (thunk)))
(define (first-of a b) a)

;; A delayed write, and a delayed read between two writes.
(let ((n 0)) (let ((pending (begin (set! n 1) 0))) (let ((seen (+ n 0))) (if seen (list seen pending n)))))
; => (0 0 0)
(let ((n 0)) (set! n 1) (let ((seen (+ n 1))) (set! n 10) seen))
; => 11
(let ((w (vector 0))) (let ((x (vector-ref w 0))) (vector-set! w 0 5) (vector-set! w 0 (+ x 1))) w)
; => #(6)
(let ((w (vector 0))) (let ((x (vector-ref w 0))) (if (eq? w #f) (+ x 1)) (vector-set! w 0 7) x))
; => 7
(let ((n 1)) (define kept (first-of (* n 2) 0)) (set! n 4) kept)
; => 8
(let ((n 1)) (define (bump! x) (set! n 5) (+ x 0)) (bump! (* n 2)))
; => 10
(let ((n 1)) (define (bump!) (set! n 5)) (let ((x (* n 2))) (for-each (lambda (k) (bump!)) '(1)) (+ x 0)))
; => 10
(define (run thunk) (thunk))
(let ((n 0)) (let ((x (+ n 0))) (run (lambda () (set! n 6))) (+ x 0)))
; => 6
(let ((n 0)) (let ((x (+ n 0))) (let ((y (begin (set! n 8) 0))) (+ y x))))
; => 8
(let () (define early (list n)) (define n 1) (set! n 2) early)
; => (2)

;; A closure that outlives the binding, and a procedure that is called both at once and later.
(define (make-counter) (let ((n 0)) (define (next!) (set! n (+ n 1)) n) (next!) next!))
(let ((next! (make-counter))) (let ((a (next!)) (b (next!))) (list b a)))
; => (2 3)
(let ((n 0)) (define (next!) (set! n (+ n 1)) n) (next!) (let ((a (next!)) (b (next!))) (list b a)))
; => (2 3)
(let ((n 0)) (let ((all (map (lambda (x) (set! n (+ n x)) n) '(1 2)))) (list (cadr all) (car all))))
; => (2 3)

;; A node that has been handed over, stored or given another name.
(define (fresh) (let ((w (make-vector 1 0))) (vector-set! w 0 1) w))
(let ((v (fresh))) (let ((x (vector-ref v 0))) (vector-set! v 0 2) x))
; => 2
(let ((w (vector 0)) (box (vector #f)))
  (vector-set! box 0 w)
  (let ((x (vector-ref (vector-ref box 0) 0))) (vector-set! w 0 3) x))
; => 3
(let ((w (vector 0))) (define same w) (let ((x (vector-ref same 0))) (vector-set! w 0 4) x))
; => 4

;; A helper that is also given a shared node, or is used as a value.
(define shared (vector 0))
(define (bump! v) (vector-set! v 0 (+ (vector-ref v 0) 1)) (vector-ref v 0))
(define (through v) (bump! v))
(let ((w (vector 0))) (through w) w)
; => #(1)
(let ((a (through shared)) (b (through shared))) (list b a))
; => (1 2)
(define (double! v) (vector-set! v 0 (* (vector-ref v 0) 2)) (vector-ref v 0))
(let ((w (vector 1))) (double! w) w)
; => #(2)
(let ((all (map double! (list shared shared)))) (list (cadr all) (car all)))
; => (4 8)
(define (triple! v) (vector-set! v 0 (* (vector-ref v 0) 3)) (vector-ref v 0))
(let ((w (vector 1))) (triple! w) w)
; => #(3)
(let () (define a (list (triple! w) (triple! w))) (define w (vector 1)) (list (cadr a) (car a)))
; => (3 9)

;; A table and a port are the library's own only during a call.
(define (table) (let ((t (make-hash-table))) (hash-table-set! t 'k 1) t))
(let ((t (table))) (let ((x (hash-table-ref t 'k))) (hash-table-set! t 'k 2) x))
; => 2
(define (hash) (let ((h (make-hash))) (hash-set! h 'k 1) h))
(let ((h (hash))) (let ((x (hash-ref h 'k))) (hash-set! h 'k 2) x))
; => 2
(define (port) (let ((p (open-output-string))) (write 'a p) p))
(let ((p (port))) (first-of 0 (write 'never p)) (write 'b p) (get-output-string p))
; => "ab"
(call-with-output-string (lambda (p) (later (lambda () (write 'never p))) (write 'c p)))
; => "c"
(let ((p (open-output-string))) (let ((text (get-output-string p))) (write 'd p) text))
; => "d"
