;;; A variable that is added to
;; size: 400000
;; says: Keep in `history` only what is needed later
;; edit: (cons x history) => (list x)
(define history '())
(define (run (x strict)) (when (> x 0) (set! history (cons x history)) (run (- x 1))))
(run size)
(car history)

;;; A hash table
;; says: Delete each entry of `table`
;; edit: (run (- n 1)) => (hash-table-delete! table (+ n 1)) (run (- n 1))
(define table (make-equal-hash-table))
(define (run (n strict)) (when (> n 0) (hash-table-set! table n (list n)) (run (- n 1))))
(run size)
(hash-table-ref table 1)

;;; A queue that is never taken from
;; size: 400000
;; says: Move `front` along the list
;; edit: (set! back cell) => (set! back cell) (set! front (cdr front))
(define front (list 0))
(define back front)
(define (push! (x strict)) (let (((cell strict) (list x))) (set-cdr! back cell) (set! back cell)))
(define (run (n strict)) (when (> n 0) (push! n) (run (- n 1))))
(run size)
(pair? front)

;;; A port in memory
;; says: Make `out` a port to a file
;; edit: (open-output-string) => (open-output-file "remedies-port.txt")
(define out (open-output-string))
(define (run (n strict)) (when (> n 0) (write-string "a-line-of-the-simulation's-long-report" out) (run (- n 1))))
(run size)
(close-port out)

;;; A chain of procedures
;; size: 600000
;; says: carry its result in a strict parameter
;; edit: (n strict) k => (n strict) (total strict)
;; edit: (k 0) => total
;; edit: (lambda (v) (k (+ v 1))) => (+ total 1)
;; edit: (lambda (v) v) => 0
(define (count (n strict) k) (if (= n 0) (k 0) (count (- n 1) (lambda (v) (k (+ v 1))))))
(count size (lambda (v) v))

;;; A list that is built whole
;; size: 400000
;; says: `(cons item (make-the-rest))`
;; edit: (collect (- n 1) (cons n all)) => (cons n (collect (- n 1) all))
(define (collect n all) (if (= n 0) all (collect (- n 1) (cons n all))))
(length (collect size '()))

;;; A recursion that should be a loop
;; size: 2000000
;; says: recursion of `sum` at `(sum (- n 1))`
;; says: (result strict)
;; edit: (sum n) (if (= n 0) 0 (+ n (sum (- n 1)))) => (sum n (result strict)) (if (= n 0) result (sum (- n 1) (+ result n)))
;; edit: (sum size) => (sum size 0)
(define (sum n) (if (= n 0) 0 (+ n (sum (- n 1)))))
(sum size)

;;; A recursion in a built-in
;; size: 1500000
;; says: Use `fold-left`
;; edit: fold-right => fold-left
(fold-right + 0 (iota size))

;;; A recursion that makes a list by value
;; size: 1200000
;; flags: --strategy value
;; says: make the list a stream
;; edit: (cons a => (cons-stream a
;; edit: (cdr items) => (stream-cdr items)
(define (range a b) (if (> a b) '() (cons a (range (+ a 1) b))))
(define (count items n) (if (null? items) n (count (cdr items) (+ n 1))))
(count (range 1 size) 0)
