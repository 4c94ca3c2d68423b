;; Keywords are names like any other, and built-in forms do not notice.
;; flags: --strategy value
;; flags: --strategy need
;; flags: --strategy name
(define (before) (cons-stream 1 2))
(define (cons-stream a b) 'mine)
(cons-stream 1 2) ; => mine
(stream-cdr (before)) ; => 2
(define (local if quote) (if quote 1))
(local + 2) ; => 3
(define (lambda . operands) 'gone)
(define call-with-values 'gone)
(receive (a b) (values 1 2) (+ a b)) ; => 3
(define else #f)
(cond (#f 1) (else 2)) ; => 2
(define eqv? 'gone)
(case 1 ((1) 'one)) ; => one
(define (require condition) (if condition 'met 'unmet))
(require else) ; => unmet
