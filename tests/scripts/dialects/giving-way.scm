;; A new keyword gives way to a definition further down, however that is made.
;; flags: --strategy value
;; flags: --strategy need
(define-syntax-rule (define-echo name) (define (name . operands) (cons 'name operands)))
(define (some) (list (amb 1 2) (content (struct 3)) (car (trace some)) (check 6) (local '(7) 8)))
(define (for-now) (for ((lambda () 4)) 5))
(define (amb . choices) 'mine)
(define-record-type holder (struct content) holder? (content content))
(define-echo trace)
(define-values (check) (values -))
(load "lib/own-keywords.scm")
(list (for-now) (for/list ([i 2]) i)) ; => (9 (0 1))
(some) ; => (mine 3 trace -6 (8 7))
(define (with-macro) (begin0 1 2))
(define-syntax-rule (begin0 a b) '(a then b))
(with-macro) ; => (1 then 2)
