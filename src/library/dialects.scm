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
(define unspecified? void?)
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

;;; Racket's everyday names. Its mutable pairs are the ordinary ones.

(define pi 3.141592653589793)
(define sqr square)
(define mcons cons)
(define mcar car)
(define mcdr cdr)
(define mpair? pair?)
(define mlist list)
(define set-mcar! set-car!)
(define set-mcdr! set-cdr!)

(define range
  (case-lambda
    (((end strict)) (range 0 end 1))
    (((start strict) (end strict)) (range start end 1))
    (((start strict) (end strict) (step strict))
     (cond ((zero? step) (%error 'range "the step is zero"))
           ((if (positive? step) (< start end) (> start end))
            (cons start (range (+ start step) end step)))
           (else '())))))

;;; After (require compatibility/mlist)

(define %mlist:mlist? list?)
(define %mlist:mlength length)
(define %mlist:mlist-ref list-ref)
(define %mlist:mlist-tail list-tail)
(define %mlist:mappend append)
(define %mlist:mappend! append!)
(define %mlist:mreverse reverse)
(define %mlist:mreverse! reverse!)
(define %mlist:mmap map)
(define %mlist:mfor-each for-each)
(define %mlist:mmember member)
(define %mlist:mmemq memq)
(define %mlist:mmemv memv)
(define %mlist:massoc assoc)
(define %mlist:massq assq)
(define %mlist:massv assv)
(define %mlist:list->mlist list-copy)
(define %mlist:mlist->list list-copy)

(define (%mlist:mlistof fits?)
  (lambda ((candidate strict)) (and (list? candidate) (every fits? candidate) #t)))
