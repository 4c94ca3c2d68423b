;;; accounts
(define (make-account balance secret)
  (define (take amount)
    (if (> amount balance) "too much" (begin (set! balance (- balance amount)) balance)))
  (define (give amount) (set! balance (+ balance amount)) balance)
  (lambda (word message)
    (cond ((not (eq? word secret)) (lambda (amount) "wrong word"))
          ((eq? message 'take) take)
          ((eq? message 'give) give)
          (else balance))))
(define (transfer from to amount) ((from 'a 'take) amount) ((to 'b 'give) amount))
(define one (make-account 100 'a))
(define other (make-account 0 'b))
(transfer one other 30)
((one 'a 'take) (one 'a 'balance))
(display (list (one 'a 'balance) (other 'b 'balance)))

;;; a queue
(define (front queue) (car queue))
(define (set-front! queue cell) (set-car! queue cell))
(define (set-rear! queue cell) (set-cdr! queue cell))
(define (enqueue! queue item)
  (let ((cell (cons item '())))
    (cond ((null? (front queue)) (set-front! queue cell) (set-rear! queue cell))
          (else (set-cdr! (cdr queue) cell) (set-rear! queue cell)))
    queue))
(define (dequeue! queue) (set-front! queue (cdr (front queue))) queue)
(define (drain! queue)
  (unless (null? (front queue))
    (let ((item (car (front queue)))) (display item) (dequeue! queue) (drain! queue))))
(define queue (cons '() '()))
(for-each (lambda (n) (enqueue! queue (* n n))) '(1 2 3))
(drain! queue)

;;; a queue in a closure
(define (make-queue)
  (let ((front '()) (rear '()))
    (define (add! item)
      (let ((cell (list item)))
        (if (null? front) (set! front cell) (set-cdr! rear cell))
        (set! rear cell)))
    (define (drop!) (set! front (cdr front)))
    (lambda (message) (case message ((add) add!) ((drop) (drop!)) (else front)))))
(define queue (make-queue))
((queue 'add) 1)
((queue 'add) 2)
(queue 'drop)
(queue 'show)

;;; each cure
(define table (list 'table))
(define (by-define! key) (define old (cdr table)) (set-cdr! table (cons key old)))
(define (by-strict! key) (let (((now strict) (cdr table))) (set-cdr! table (cons key now))))
(define place '(1 2 3))
(define (move-to! (rest strict)) (set! place rest))
(define (scaled xs) (define ys (!! (map (lambda (x) (* x (car place))) xs))) (set! place '(0)) ys)
(by-define! 1)
(by-strict! 2)
(move-to! (cdr place))
(list table (scaled '(1 2 3)))

;;; a value that is tested before the change
(define stack '(1 2 3))
(define (pop!)
  (let ((top (car stack)))
    (if (number? top) (set! stack (cdr stack)) (error "not a number" top))
    top))
(pop!)

;;; a change to another object
(define (copy-head! from to) (let ((head (car from))) (set-car! to 0) (set-cdr! to head) to))
(define (shift! row i) (let ((item (vector-ref row i))) (vector-set! row (+ i 1) 0) item))
(copy-head! (list 1) (list 2))
(shift! (vector 1 2) 0)

;;; a change in the other arm
(define level 1)
(define (adjust! up?)
  (let ((next (+ level 1)))
    (if (not up?) (set! level 0))
    (if up? next 'reset)))
(adjust! (> 2 1))
(adjust! (> 1 2))

;;; a binding that is never used
(define n 1)
(let ((unused n)) (set! n 2) n)

;;; two objects of one kind
(define (make-dial held)
  (lambda (message) (case message ((get) held) ((set) (lambda (value) (set! held value))))))
(define (copy! from to) ((to 'set) (from 'get)) (to 'get))
(define dials (vector (make-dial 1) (make-dial 2)))
(copy! (vector-ref dials 0) (vector-ref dials 1))

;;; pushing
(define seen '())
(define (visit! node) (unless (memq node seen) (set! seen (cons node seen))))
(for-each visit! '(a b a))
(set! seen (append seen (list 'z)))
(set! seen (map symbol->string seen))
seen

;;; an imperative loop
(define (factorial n)
  (let ((product 1) (i 1))
    (let loop ()
      (cond ((> i n) product)
            (else (set! product (* i product)) (set! i (+ i 1)) (loop))))))
(factorial 10)

;;; a procedure that counts its calls
(define (monitored f)
  (let ((calls 0))
    (lambda (x) (if (eq? x 'calls) calls (begin (set! calls (+ calls 1)) (f x))))))
(define root (monitored sqrt))
(root (root 16))
(root 'calls)

;;; a memo
(define (memoised f)
  (let ((known '()))
    (lambda (n)
      (let ((entry (assv n known)))
        (if entry
            (cdr entry)
            (let ((result (f n))) (set! known (cons (cons n result) known)) result))))))
(define fibonacci (memoised (lambda (n) (if (< n 2) n (+ (fibonacci (- n 1)) (fibonacci (- n 2)))))))
(fibonacci 30)

;;; a memo in a hash table
(define known (make-equal-hash-table))
(define (paths n)
  (or (hash-table-ref/default known n #f)
      (let ((count (if (< n 2) 1 (+ (paths (- n 1)) (paths (- n 2))))))
        (hash-table-set! known n count)
        count)))
(paths 30)

;;; a promise by hand
(define (once compute)
  (let ((done? #f) (result #f))
    (lambda () (unless done? (set! result (compute)) (set! done? #t)) result)))
(define answer (once (lambda () (display "working") 42)))
(+ (answer) (answer))

;;; a generator of numbers
(define seed 7)
(define (next-of x) (modulo (* x 75) 65537))
(define (draw) (set! seed (next-of seed)) seed)
(define (trials n hits) (cond ((= n 0) hits) ((even? (draw)) (trials (- n 1) (+ hits 1))) (else (trials (- n 1) hits))))
(trials 100 0)

;;; a sum inside an explicit stream
(define sum 0)
(define (running n) (set! sum (+ n sum)) sum)
(define (from n) (cons-stream n (from (+ n 1))))
(define totals (stream-map running (from 1)))
(define evens (stream-filter even? totals))
(stream-ref evens 3)
sum

;;; timing that is done in turn
(define (spin n) (if (> n 0) (spin (- n 1))))
(define (report elapsed) (display "took ") (display (>= elapsed 0)))
(define (timed) (define start (runtime)) (spin 100) (report (- (runtime) start)))
(timed)

;;; a `map` whose value is used, and a pure one that is dropped
(define (squares xs) (display "squaring") (map square xs))
(define (run) (squares '(1 2)) (apply + (map (lambda (x) (display x) x) '(1 2))))
(run)

;;; a value that is printed inside an extent before the change
(define cell (list 1))
(let ((old (car cell)))
  (call/cc (lambda (return) (dynamic-wind newline (lambda () (display old)) newline)))
  (set-car! cell 2)
  old)

;;; `fluid-let`
(define depth 0)
(define (deeper) (fluid-let ((depth (+ depth 1))) (display depth)))
(deeper)

;;; a habit in a procedure that is never called
(define (insert! key table) (set-cdr! table (cons key (cdr table))))
'idle

;;; A read that is not used, but is forced, is a statement or is defined
(define in (open-input-string "a b c d"))
(let (((first strict) (read in))) (read in) (define third (read in)) (read in))

;;; An unused binding that only looks at the input, or only makes a reader
(define in (open-input-string "ab"))
(let ((next (peek-char in)) (reader (lambda () (read-char in)))) (read-char in))
