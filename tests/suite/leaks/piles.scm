;;; Two accumulators with an effect
;; says: assigns `seed` at
;; says: `(hits strict)`
;; says: `(misses strict)`
;; differs
(define seed 1)
(define (draw) (set! seed (modulo (* seed 16807) 2147483647)) seed)
(define (trials n hits misses)
  (if (= n 0) (list hits misses) (trials (- n 1) (+ hits (modulo (draw) 2)) (+ misses (modulo (draw) 3)))))
(trials size 0 0)

;;; An assignment that is still to come, and the variable of a named let
;; size: 1000000
;; says: `step`, which can still be assigned at
(define step 1)
(define result (let loop ((i 0) (total 0)) (if (= i size) (list total) (loop (+ i 1) (+ total step)))))
(set! step 1)
result

;;; A mutation that is still to come, and the variable of a do
;; size: 1000000
;; says: `vector-set!`
(define steps (vector 1))
(define result (do ((i 0 (+ i 1)) (total 0 (+ total (vector-ref steps 0)))) ((= i size) (list total))))
(vector-set! steps 0 1)
result

;;; A definition that is still to come, and a parameter
;; size: 1000000
;; says: `next`, which is defined again at
(define (next x) (+ x 1))
(define (count i total) (if (= i 0) (list total) (count (- i 1) (next total))))
(define result (count size 0))
(define (next x) (+ 1 x))
result

;;; A definition that is still to come, and the elements of a list
;; size: 400000
;; says: `next` another name
;; edit: (next y) => (other y)
(define (next x) (+ x 1))
(define all (cons 0 (map (lambda (x) (next x)) all)))
(define far (list-tail all size))
(pair? far)
(define (next y) (+ 1 y))
(car far)

;;; An operand of a procedure that is not known
(define calls 0)
(define (noted x) (set! calls (+ calls 1)) x)
(define (go self n total) (if (= n 0) (list total) (self self (- n 1) (+ total (noted n)))))
(go go size 0)

;;; The fields of a record
(define-record-type state (make-state place speed) state? (place place) (speed speed))
(define ticks 0)
(define (pull x) (set! ticks (+ ticks 1)) (- x))
(define (step s) (make-state (+ (place s) (* .001 (speed s))) (+ (speed s) (* .001 (pull (place s))))))
(define (simulate (s strict) n) (if (= n 0) s (simulate (step s) (- n 1))))
(place (simulate (make-state 1. 0.) (quotient size 2)))

;;; A state that is pending, and whose parts would be
;; size: 100000
(define ticks 0)
(define (noted x) (set! ticks (+ ticks 1)) x)
(define (step old) (noted 0) (cons (+ (car old) (noted 1)) (list (+ (cadr old) (noted 2)))))
(define (simulate s n) (if (= n 0) s (simulate (step s) (- n 1))))
(simulate (list 0 0) size)

;;; The pair that a fold carries
(define calls 0)
(define (noted x) (set! calls (+ calls 1)) x)
(fold-left (lambda (sums x) (cons (+ (car sums) (noted x)) (+ (cdr sums) 1))) (cons 0 0) (iota size))

;;; A list that a fold maps
;; size: 60000
(define calls 0)
(define (noted x) (set! calls (+ calls 1)) x)
(fold-left (lambda (sums x) (map (lambda (sum) (+ sum (noted x))) sums)) '(0 0 0) (iota size))

;;; A list that a loop maps
;; says: `(!! xs)`
(define calls 0)
(define (noted x) (set! calls (+ calls 1)) (+ x 1))
(define (turn k xs) (if (= k 0) xs (turn (- k 1) (map noted xs))))
(turn size '(1 2 3))

;;; The elements of the built-in map
;; says: assigns `seen` at
(define seen 0)
(define xs (cons 0 (map (lambda (x) (set! seen x) (+ x 1)) xs)))
(list-ref xs size)

;;; The elements of the program's own list
;; size: 120000
(define seen 0)
(define (noted x) (set! seen (+ seen 1)) x)
(define (add-lists a b) (cons (noted (+ (car a) (car b))) (add-lists (cdr a) (cdr b))))
(define ones (cons 1 ones))
(define integers (cons 1 (add-lists ones integers)))
(list-ref integers size)

;;; Call by name
;; size: 1000000
;; flags: --strategy name
;; says: Run with `--strategy need`
;; edit: name => need
(define (count (n strict) total) (if (= n 0) total (count (- n 1) (+ total 1))))
(count size 0)

;;; No evaluation ahead
;; flags: --ahead off
;; says: Run without `--ahead off`
;; edit: --ahead off => --ahead auto
(define integers (cons 0 (map (lambda (x) (+ x 1)) integers)))
(list-ref integers size)

;;; The elements of one map among two
(define seen 0)
(define (noted x) (set! seen (+ seen 1)) x)
(define ones (cons 1 ones))
(define doubled (map (lambda (x) (* 2 x)) ones))
(define totals (cons 0 (map (lambda (a b) (noted (+ a b))) totals doubled)))
(list-ref totals size)

;;; The running totals of `apply`
;; says: Use a fold
;; omits: forcing items
(define seen 0)
(define (noted x) (set! seen (+ seen 1)) x)
(apply + (map noted (iota size)))
(apply max 0 1 (map noted (iota size)))
