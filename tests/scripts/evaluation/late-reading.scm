;; A delayed operand reads its variables when it is forced.
(define (later x) (lambda () x))
(define rate 2)
(define cost (later (* rate 10)))
(set! rate 3)
(cost) ; => 30
(set! rate 4)
(cost) ; => 30
(define (local n) (define get (later n)) (set! n 'new) (get))
(local 'old) ; => new
(define (greeting) 'hello)
(define spoken (later (greeting)))
(define (greeting) 'goodbye)
(spoken) ; => goodbye
(define box (list 1))
(define content (later (car box)))
(set-car! box 2)
(content) ; => 2
