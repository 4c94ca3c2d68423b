;;; A name that is used again
;; says: the global `rolls`, which is used again at
;; says: its own random numbers
(define (dice) (cons (random 6) (dice)))
(define rolls (dice))
(number? (list-ref rolls size))
(number? (list-ref rolls 3))

;;; A stream that is defined from itself stays whole
;; says: (define fibs (cons-stream 0
;; says: happen again for each reader
(define sums 0)
(define (add a b) (set! sums (+ sums 1)) (modulo (+ a b) 1000))
(define fibs (cons-stream 0 (cons-stream 1 (stream-map add fibs (stream-cdr fibs)))))
(stream-ref fibs size)
(stream-ref fibs 10)

;;; Two streams that are defined from each other
(define seen 0)
(define (noted x) (set! seen (+ seen 1)) x)
(define xs (cons-stream 1. (stream-map (lambda (x y) (noted (+ x (* .001 y)))) xs ys)))
(define ys (cons-stream 0. (stream-map (lambda (x y) (- y (* .001 x))) xs ys)))
(stream-ref xs size)
(stream-ref ys 5)

;;; Two names, each with its own cells
;; size: 150000
;; says: Make `
;; says: ` procedures
(define (add-streams a b) (stream-map + a b))
(define ones (cons-stream 1 ones))
(define integers (cons-stream 1 (add-streams ones integers)))
(define (totals s) (define sums (cons-stream (stream-car s) (add-streams sums (stream-cdr s)))) sums)
(define triangles (totals integers))
(stream-ref triangles size)
(equal? (stream-ref triangles 3) (stream-ref integers 9))

;;; The last stage of a pipeline is the holder
;; says: held by the global `alarms`
;; omits: the global `raw`
(define (sensor) (cons (random 100) (sensor)))
(define raw (sensor))
(define scaled (map (lambda (x) (* 2 x)) raw))
(define alarms (filter (lambda (x) (> x 100)) scaled))
(number? (list-ref raw size))
(number? (list-ref alarms 10))

;;; A later stage is the holder, although the peak comes after it has let go
;; says: held by the global `drift`
;; says: Make `drift` a procedure
(define (gusts) (cons (random 1.) (gusts)))
(define wind (gusts))
(define drift (cons 0. (map + drift wind)))
(positive? (fold-left + 0. (take wind size)))
(positive? (list-ref drift size))

;;; A parameter that is walked twice
;; says: the variable `xs` of `mean`
(define (samples n) (if (= n 0) '() (cons (random 1.) (samples (- n 1)))))
(define (mean xs) (/ (fold-left + 0 xs) (length xs)))
(< (mean (samples size)) 1)

;;; An inner definition that is made from a parameter
(define (noise) (cons (random 10) (noise)))
(define (extremes source)
  (define window (take source size))
  (define top (fold-left max 0 window))
  (list top (fold-left min 9 window)))
(extremes (noise))

;;; A procedure that has captured the stream
;; says: through `s` in `(lambda (n) (list-ref s n))`
(define (noise) (cons (random 10) (noise)))
(define (make-reader s) (lambda (n) (list-ref s n)))
(define read-at (make-reader (noise)))
(number? (read-at size))
(number? (read-at 3))

;;; Two readers that drift apart
(define (noise) (cons (random 10) (noise)))
(define (every-other items) (cons (car items) (every-other (cddr items))))
(define (compare s) (map - s (every-other s)))
(number? (fold-left + 0 (take (compare (noise)) size)))

;;; Pairs as procedures
;; says: the global `rolls`
;; omits: through `rest`
(define (cons first rest) (lambda (choose) (choose first rest)))
(define (car pair) (pair (lambda (first rest) first)))
(define (cdr pair) (pair (lambda (first rest) rest)))
(define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
(define (dice) (cons (random 6) (dice)))
(define rolls (dice))
(number? (nth rolls size))
(number? (nth rolls 1))

;;; A stream whose maker reads its early cells
;; says: goes back to the start of `table`
(define (from n) (cons-stream n (from (+ n 1))))
(define table (cons-stream 1 (stream-map (lambda (n) (+ (random 1) n (stream-ref table (modulo n 2)))) (from 2))))
(stream-ref table size)

;;; A filter that keeps its whole input for the sake of one element
;; size: 1000
;; superlinear
;; says: needs only the first element of `s`
(define (from n) (cons-stream n (from (+ n 1))))
(define (sift s)
  (cons-stream (stream-car s)
               (sift (stream-filter (lambda (x) (positive? (modulo x (stream-car s)))) (stream-cdr s)))))
(stream-ref (sift (from 2)) size)

;;; Input cannot be made again
;; says: read from a port by `read-char`
;; says: single pass
;; says: (let loop ((rest xs) ((sum strict) 0) ((count strict) 0))
;; omits: a procedure
;; edit: (/ (fold-left + 0 xs) (length xs)) => (let loop ((rest xs) ((sum strict) 0) ((count strict) 0)) (if (null? rest) (/ sum count) (loop (cdr rest) (+ sum (car rest)) (+ count 1))))
(define port (open-input-string (make-string size #\a)))
(define (codes) (let ((c (read-char port))) (if (eof-object? c) '() (cons (char->integer c) (codes)))))
(define (mean xs) (/ (fold-left + 0 xs) (length xs)))
(mean (codes))

;;; The lines of a port cannot be made again
;; size: 200000
;; says: read from a port by `read-lines`
;; edit: (+ (length all) (length all)) => (let loop ((rest all) ((count strict) 0)) (if (null? rest) count (loop (cdr rest) (+ count 2))))
(define all (read-lines (open-input-string (make-string size #\newline))))
(+ (length all) (length all))

;;; A promise that is made by hand
;; size: 100000
;; says: make them with `delay`
;; edit: (memo (lambda () => (delay (begin
;; edit: ((cdr s)) => (force (cdr s))
(define (memo run) (let ((done #f) (it #f)) (lambda () (unless done (set! it (run)) (set! done #t)) it)))
(define (tail s) ((cdr s)))
(define (after (s strict)) (let (((n strict) (+ (car s) 1))) (cons n (memo (lambda () (after (tail s)))))))
(define (walk (s strict) (n strict)) (if (= n 0) (car s) (walk (tail s) (- n 1))))
(define all (cons 0 (memo (lambda () (after all)))))
(walk all size)

;;; A parameter that is given a stream made from another parameter
(define (noise n) (if (= n 0) '() (cons (random 10) (noise (- n 1)))))
(define (mean xs) (/ (fold-left + 0 xs) (length xs)))
(define (variance ys) (let ((m (mean ys))) (mean (map (lambda (y) (square (- y m))) ys))))
(number? (variance (noise size)))

;;; A stream that the program's own macro makes
(define-syntax kons (syntax-rules () ((_ a b) (cons a (delay b)))))
(define (tail s) (force (cdr s)))
(define (zip-with f a b) (let (((h strict) (f (car a) (car b)))) (kons h (zip-with f (tail a) (tail b)))))
(define (at s n) (if (= n 0) (car s) (at (tail s) (- n 1))))
(define fibs (kons 0 (kons 1 (zip-with (lambda (a b) (modulo (+ a b (random 1)) 97)) fibs (tail fibs)))))
(at fibs size)
(at fibs 7)

;;; A stream that is defined from itself through a helper
(define (main)
  (define (later) (map (lambda (x) (+ x (random 2))) xs))
  (define xs (cons 0 (later)))
  (+ (* 0 (list-ref xs size)) (car xs)))
(main)

;;; An inner procedure that keeps a lazy list for the sake of one element
;; size: 1000
;; superlinear
(define (from n) (cons n (from (+ n 1))))
(define (sieve xs)
  (define (keep? x) (not (= 0 (remainder x (car xs)))))
  (cons (car xs) (sieve (filter keep? (cdr xs)))))
(list-ref (sieve (from 2)) size)

;;; A stream whose own reader falls behind is not made a procedure
;; size: 700000
;; says: The definition of `nodes` has its own readers
;; says: let it make a stream of its own
;; omits: a procedure
;; edit: (children nodes) => (children (from 1))
(define (from n) (cons n (from (+ n 1))))
(define (children xs) (cons (* 2 (car xs)) (cons (+ 1 (* 2 (car xs))) (children (cdr xs)))))
(define nodes (cons 1 (children nodes)))
(fold-left max 0 (take nodes size))
