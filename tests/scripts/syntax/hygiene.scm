;; A macro neither captures the names of its user nor is captured by them.
;; flags: --strategy value
;; flags: --strategy need
;; flags: --strategy name
(define-syntax either (syntax-rules () ((_ a b) (let ((t a)) (if t t b)))))
(let ((t 5) (if list)) (either #f t)) ; => 5
(let ((x 'outer))
  (let-syntax ((get (syntax-rules () ((_) x))))
    (let ((x 'inner)) (list x (get))))) ; => (inner outer)
(define-syntax define-counter
  (syntax-rules ()
    ((_ name) (begin (define (name) (set! n (+ n 1)) (display n)) (define n 0)))))
(define n 'mine)
(define-counter a)
(define-counter b)
(begin (a) (a) (b) (newline)) ; => 121
n ; => mine
(define-syntax arrow? (syntax-rules (=>) ((_ =>) #t) ((_ other) #f)))
(list (arrow? =>) (let ((=> 1)) (arrow? =>))) ; => (#t #f)
(define (helper-comes-later)
  (define-syntax call (syntax-rules () ((_) (helper))))
  (define (use helper) (call))
  (define (helper) 'found)
  (use 'shadow))
(helper-comes-later) ; => found
(letrec-syntax ((depth (syntax-rules () ((_ (x)) (+ 1 (depth x))) ((_ x) 0)))) (depth ((a)))) ; => 2
(let-syntax ((either (syntax-rules () ((_) (either #f 'outer))))) (either)) ; => outer
