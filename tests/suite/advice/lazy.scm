;;; a counter inside a stream
(define made 0)
(define (from n) (set! made (+ made 1)) (cons n (from (+ n 1))))
(define (cost thunk) (set! made 0) (display (thunk)) made)
(define numbers (from 0))
(cost (lambda () (list-ref numbers 10)))
(cost (lambda () (list-ref numbers 12)))

;;; a counter in each element
(define additions (vector 0))
(define (add a b) (vector-set! additions 0 (+ (vector-ref additions 0) 1)) (+ a b))
(define fibonacci (cons 0 (cons 1 (map add fibonacci (cdr fibonacci)))))
(define (reset!) (vector-set! additions 0 0))
(list-ref fibonacci 3)
(reset!)
(list-ref fibonacci 10)
additions

;;; a stream of tickets
(define issued 0)
(define (ticket!) (set! issued (+ issued 1)) issued)
(define (tickets) (cons (ticket!) (tickets)))
(let ((roll (tickets))) (list (list-ref roll 3) (car roll) issued))

;;; a counter that is shown as it runs
(define step 0)
(define (noisy x) (display step) (set! step (+ step 1)) x)
(define (from n) (cons (noisy n) (from (+ n 1))))
(define numbers (from 0))
(list-ref numbers 2)
(take numbers 4)

;;; a counter in pairs that are procedures
(define (cons x y) (lambda (pick) (pick x y)))
(define (car pair) (pair (lambda (x y) x)))
(define (cdr pair) (pair (lambda (x y) y)))
(define count 0)
(define (noted x) (set! count (+ count 1)) x)
(define (from n) (cons (noted n) (from (+ n 1))))
(define numbers (from 0))
(+ (car (cdr (cdr numbers))) (car numbers))
count

;;; an operand that counts
(define count 0)
(define (same x) (set! count (+ count 1)) x)
(define w (same (same 10)))
count
w
(let ((unforced (same 1))) (set! count 0) (+ unforced unforced))

;;; an experiment at top level
(define n 1)
(define later (list (* n 10)))
(set! n 2)
later

;;; a lazy list of the input
(define port (open-input-string "1 2 3"))
(define (data) (let ((datum (read port))) (if (eof-object? datum) '() (cons datum (data)))))
(length (data))

;;; a list that shows when it is forced
(take (map (lambda (n) (display n) (* n n)) (iota 10)) 3)
(map (lambda (n) (display n) n) '(1 2))
