;;; Small names that programs written for SICP, MIT Scheme and Lazy Racket take for granted.

(define true #t)
(define false #f)
(define nil '())
(define null '())
(define empty '())

(define (identity value) value)
(define (constantly value) (lambda ignored value))
(define (void . ignored) (if #f #f))
(define (void? (value strict)) (eq? value (if #f #f)))
(define (false? (value strict)) (not value))
(define (empty? (value strict)) (null? value))
(define (cons? (value strict)) (pair? value))

(define (compose . procedures)
  (define (after (outer strict) (inner strict))
    (lambda operands (call-with-values (lambda () (%apply inner operands)) outer)))
  (reduce-right after values procedures))

;;; Lazy Racket's ways to force: the value, all of it, the spine, the spine and the elements.

(define (! (value strict)) value)
(define (!! (value strict)) (%deep-force value))
(define (!list (items strict)) (%shape items) items)
(define (!!list (items strict)) (%forced-list '!!list items))
