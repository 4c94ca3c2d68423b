;;; The streams of SRFI 41, in which nothing is computed until it is asked for, not even the first
;;; cell. Programs see these names, without their prefix, after (import (srfi 41)).
;;;
;;; A stream is a record round a promise of a cell. A cell is the empty list, or a pair of a
;;; promise of an element and a stream.

(define %even-type (%make-record-type 'stream '(%promise)))

(define (%even (promise strict)) (%make-record %even-type promise))

(define (%even-promise who (stream strict))
  (if (%record? stream %even-type)
      (%record-ref stream %even-type 0 who)
      (%error who "expected a SRFI 41 stream, got" stream)))

(define (%even-cell who (stream strict)) (force (%even-promise who stream)))

;; A stream that evaluates `body`, which must give a stream, when its first cell is needed.
(define-syntax %even-later
  (syntax-rules ()
    ((_ who body ...) (%even (delay-force (%even-promise who (let () body ...)))))))

(define (%even-pair (element strict) (tail strict)) (%even (eager (%strict-cons element tail))))

;; Forces one cell, and binds the promise of its element and the rest of the stream.
(define-syntax %even-case
  (syntax-rules ()
    ((_ who stream (() empty ...) ((element . tail) body ...))
     (let ()
       (define cell (%even-cell who stream))
       (if (null? cell)
           (begin empty ...)
           (let ()
             (define element (car cell))
             (define tail (cdr cell))
             body ...))))))

;;; The primitive library

(define %srfi-41:stream-null (%even (eager '())))

(define-syntax %srfi-41:stream-cons
  (syntax-rules ()
    ((_ head tail) (%even-pair (delay head) (%even-later 'stream-cons tail)))))

(define-syntax %srfi-41:stream-lambda
  (syntax-rules ()
    ((_ parameters body more ...)
     (lambda parameters (%even-later 'stream-lambda body more ...)))))

(define (%srfi-41:stream? (candidate strict)) (%record? candidate %even-type))

(define (%srfi-41:stream-null? (candidate strict))
  (and (%srfi-41:stream? candidate) (null? (%even-cell 'stream-null? candidate))))

(define (%srfi-41:stream-pair? (candidate strict))
  (and (%srfi-41:stream? candidate) (pair? (%even-cell 'stream-pair? candidate))))

(define (%srfi-41:stream-car (stream strict))
  (%even-case 'stream-car stream
    (() (%error 'stream-car "the stream is empty"))
    ((element . tail) (force element))))

(define (%srfi-41:stream-cdr (stream strict))
  (%even-case 'stream-cdr stream
    (() (%error 'stream-cdr "the stream is empty"))
    ((element . tail) tail)))

;;; Derived syntax

(define-syntax %srfi-41:define-stream
  (syntax-rules ()
    ((_ (name . parameters) body more ...)
     (define name (%srfi-41:stream-lambda parameters body more ...)))))

(define-syntax %srfi-41:stream
  (syntax-rules ()
    ((_) %srfi-41:stream-null)
    ((_ head more ...) (%srfi-41:stream-cons head (%srfi-41:stream more ...)))))

(define-syntax %srfi-41:stream-let
  (syntax-rules ()
    ((_ name ((variable initial) ...) body more ...)
     (let name ((variable initial) ...) (%even-later 'stream-let body more ...)))))

(define-syntax %srfi-41:stream-of
  (syntax-rules ()
    ((_ element clause ...) (%comprehension element %srfi-41:stream-null clause ...))))

;; The elements that the clauses give, and after them the stream `later`.
(define-syntax %comprehension
  (syntax-rules (in is)
    ((_ element later) (%srfi-41:stream-cons element later))
    ((_ element later (variable in source) clause ...)
     (%srfi-41:stream-let next ((stream source))
       (if (null? (%even-cell 'stream-of stream))
           later
           (let ((variable (%srfi-41:stream-car stream)))
             (%comprehension element (next (%srfi-41:stream-cdr stream)) clause ...)))))
    ((_ element later (variable is value) clause ...)
     (let ((variable value)) (%comprehension element later clause ...)))
    ((_ element later test clause ...)
     (if test (%comprehension element later clause ...) later))))

(define-syntax %srfi-41:stream-match
  (syntax-rules ()
    ((_ subject clause ...)
     (let ()
       (define stream (%force subject))
       (%even-promise 'stream-match stream)
       (%match-clauses stream clause ...)))))

(define-syntax %match-clauses
  (syntax-rules ()
    ((_ stream) (%error 'stream-match "no pattern matches"))
    ((_ stream (pattern result) clause ...) (%match-clauses stream (pattern #t result) clause ...))
    ((_ stream (pattern fender result) clause ...)
     (let ()
       (define (otherwise) (%match-clauses stream clause ...))
       (%match-pattern stream pattern () (if fender result (otherwise)) (otherwise))))))

;; Elements are bound only once the whole shape has matched, and those under _ are never forced.
(define-syntax %match-pattern
  (syntax-rules (_)
    ((match stream () bindings success failure)
     (if (%srfi-41:stream-null? stream) (let bindings success) failure))
    ((match stream _ bindings success failure) (let bindings success))
    ((match stream (_ . more) bindings success failure)
     (if (%srfi-41:stream-pair? stream)
         (let ((tail (%srfi-41:stream-cdr stream)))
           (%match-pattern tail more bindings success failure))
         failure))
    ((match stream (variable . more) (binding ...) success failure)
     (%match-pattern stream (_ . more) (binding ... (variable (%srfi-41:stream-car stream)))
                     success failure))
    ((match stream variable (binding ...) success failure)
     (let (binding ... (variable stream)) success))))

;;; Making

(define (%srfi-41:list->stream (items strict))
  (define (from items)
    (%even-later 'list->stream
      (%list-case 'list->stream items
        (() %srfi-41:stream-null)
        ((head . tail) (%even-pair (delay head) (from tail))))))
  (unless (%lazy-pairs?) (%length 'list->stream items))
  (from items))

(define %srfi-41:port->stream
  (case-lambda
    (() (%srfi-41:port->stream (%current-port 0)))
    (((port strict))
     (unless (input-port? port) (%error 'port->stream "expected an input port, got" port))
     (%even (%delay-once
             (let (((character strict) (read-char port)))
               (if (eof-object? character)
                   '()
                   (%strict-cons (eager character) (%srfi-41:port->stream port)))))))))

(define (%srfi-41:stream-constant . items)
  (define (from (rest strict))
    (if (null? rest) knot (%srfi-41:stream-cons (car rest) (from (cdr rest)))))
  (define knot (if (null? items) %srfi-41:stream-null (from items)))
  knot)

(define (%checked-number who (candidate strict))
  (if (number? candidate) candidate (%error who "expected a number, got" candidate)))

(define %srfi-41:stream-from
  (case-lambda
    (((start strict)) (%srfi-41:stream-from start 1))
    (((start strict) (step strict))
     (define (from (number strict))
       (%even-later 'stream-from (%even-pair (eager number) (from (+ number step)))))
     (%checked-number 'stream-from step)
     (from (%checked-number 'stream-from start)))))

(define %srfi-41:stream-range
  (case-lambda
    (((start strict) (end strict))
     (define rising? (< (%checked-number 'stream-range start) (%checked-number 'stream-range end)))
     (%srfi-41:stream-range start end (if rising? 1 -1)))
    (((start strict) (end strict) (step strict))
     (define before? (if (> (%checked-number 'stream-range step) 0) < >))
     (%checked-number 'stream-range end)
     (%srfi-41:stream-take-while (lambda ((number strict)) (before? number end))
                                 (%srfi-41:stream-from start step)))))

(define (%srfi-41:stream-iterate (next strict) (seed strict))
  (define (from (seed strict))
    (%even-pair (eager seed) (%even-later 'stream-iterate (from (next seed)))))
  (%checked-procedure 'stream-iterate next)
  (from seed))

(define (%srfi-41:stream-unfold (element strict) (more? strict) (next strict) (seed strict))
  (define (from (seed strict))
    (if (more? seed)
        (%srfi-41:stream-cons (element seed) (from (next seed)))
        %srfi-41:stream-null))
  (%for-each (lambda (given) (%checked-procedure 'stream-unfold given)) (list element more? next))
  (%even-later 'stream-unfold (from seed)))

;; Each step gives the next seed, then for each stream a list of elements to add, #f for none,
;; or the empty list to end it.
(define (%srfi-41:stream-unfolds (step strict) (seed strict))
  (define (steps (seed strict))
    (call-with-values (lambda () (step seed))
      (lambda (next . results) (%srfi-41:stream-cons results (steps next)))))
  (define (column (rows strict) (index strict))
    (%even-later 'stream-unfolds
      (define result (%force (list-ref (%srfi-41:stream-car rows) index)))
      (define later (column (%srfi-41:stream-cdr rows) index))
      (cond ((not result) later)
            ((null? result) %srfi-41:stream-null)
            (else (fold (lambda (item (tail strict)) (%even-pair (eager item) tail))
                        later
                        (reverse (%forced-list 'stream-unfolds result)))))))
  (%checked-procedure 'stream-unfolds step)
  (define rows (steps seed))
  (define count (length (%srfi-41:stream-car rows)))
  (%apply values (%forced-list 'stream-unfolds
                               (list-tabulate count (lambda (index) (column rows index))))))

;;; Consuming

(define %srfi-41:stream->list
  (case-lambda
    (((stream strict))
     (%even-case 'stream->list stream
       (() '())
       ((element . tail) (cons (force element) (%srfi-41:stream->list tail)))))
    (((count strict) (stream strict))
     (if count
         (%forced-list 'stream->list
                       (%srfi-41:stream->list (%even-take 'stream->list count stream)))
         (%srfi-41:stream->list stream)))))

(define (%even-fold who (combine strict) (result strict) (stream strict))
  (%even-case who stream
    (() result)
    ((element . tail) (%even-fold who combine (combine result element) tail))))

(define (%srfi-41:stream-fold (combine strict) (initial strict) (stream strict))
  (%checked-procedure 'stream-fold combine)
  (%even-fold 'stream-fold
              (lambda ((result strict) (element strict)) (combine result (force element)))
              initial
              stream))

(define (%srfi-41:stream-length (stream strict))
  (%even-fold 'stream-length (lambda ((total strict) element) (+ total 1)) 0 stream))

(define (%srfi-41:stream-for-each (procedure strict) . streams)
  (%even-fold 'stream-for-each
              (lambda (previous (element strict)) (force element))
              #f
              (%even-map 'stream-for-each procedure streams))
  (if #f #f))

(define (%srfi-41:stream-ref (stream strict) (index strict))
  (%even-case 'stream-ref (%even-drop 'stream-ref index stream)
    (() (%error 'stream-ref "the stream has no element at index" index))
    ((element . tail) (force element))))

;;; Transforming. Each checks its operands at once, and then does nothing until it is asked.

(define (%checked-even who (stream strict))
  (%even-promise who stream)
  stream)

(define (%checked-evens who (streams strict))
  (%forced-list who (%map (lambda ((stream strict)) (%checked-even who stream)) streams)))

(define (%even-take who (count strict) (stream strict))
  (define (from (count strict) (stream strict))
    (if (= count 0)
        %srfi-41:stream-null
        (%even-later who
          (%even-case who stream
            (() %srfi-41:stream-null)
            ((element . tail) (%even-pair element (from (- count 1) tail)))))))
  (from (%checked-count who count) (%checked-even who stream)))

(define (%even-drop who (count strict) (stream strict))
  (define (skip (count strict) (stream strict))
    (if (= count 0)
        stream
        (%even-case who stream
          (() %srfi-41:stream-null)
          ((element . tail) (skip (- count 1) tail)))))
  (%checked-count who count)
  (%checked-even who stream)
  (%even-later who (skip count stream)))

(define (%srfi-41:stream-take count stream) (%even-take 'stream-take count stream))
(define (%srfi-41:stream-drop count stream) (%even-drop 'stream-drop count stream))

;; Tests each element in turn. `step` is given the answer, the element's promise, the rest of the
;; stream, and this same walk.
(define (%even-testing who (test strict) (stream strict) (step strict))
  (define (walk (stream strict))
    (%even-later who
      (%even-case who stream
        (() %srfi-41:stream-null)
        ((element . tail) (step (%force (test (force element))) element tail walk)))))
  (%checked-procedure who test)
  (walk (%checked-even who stream)))

(define (%srfi-41:stream-filter keep? stream)
  (%even-testing 'stream-filter keep? stream
    (lambda ((kept? strict) element tail walk)
      (if kept? (%even-pair element (walk tail)) (walk tail)))))

(define (%srfi-41:stream-take-while keep? stream)
  (%even-testing 'stream-take-while keep? stream
    (lambda ((kept? strict) element tail walk)
      (if kept? (%even-pair element (walk tail)) %srfi-41:stream-null))))

(define (%srfi-41:stream-drop-while drop? stream)
  (%even-testing 'stream-drop-while drop? stream
    (lambda ((dropped? strict) element tail walk)
      (if dropped? (walk tail) (%even-pair element tail)))))

(define (%even-map who (procedure strict) (streams strict))
  (define (over-one (stream strict))
    (%even-later who
      (%even-case who stream
        (() %srfi-41:stream-null)
        ((element . tail) (%even-pair (delay (procedure (force element))) (over-one tail))))))
  (define (over-two (left strict) (right strict))
    (%even-later who
      (%even-case who left
        (() %srfi-41:stream-null)
        ((one . left-tail)
         (%even-case who right
           (() %srfi-41:stream-null)
           ((other . right-tail)
            (%even-pair (delay (procedure (force one) (force other)))
                        (over-two left-tail right-tail))))))))
  (define (over-many (streams strict))
    (%even-later who
      (define cells (%first-cells who (%map (lambda (stream) (%even-cell who stream)) streams)))
      (define elements (and cells (%heads cells)))
      (if cells
          (%even-pair (delay (apply procedure (%map force elements))) (over-many (%tails cells)))
          %srfi-41:stream-null)))
  (%checked-procedure who procedure)
  (case (length (%checked-evens who streams))
    ((0) (%error who "expected at least one stream"))
    ((1) (over-one (car streams)))
    ((2) (over-two (car streams) (cadr streams)))
    (else (over-many streams))))

(define (%srfi-41:stream-map procedure . streams) (%even-map 'stream-map procedure streams))
(define (%srfi-41:stream-zip . streams) (%even-map 'stream-zip list streams))

(define (%srfi-41:stream-scan (combine strict) (initial strict) (stream strict))
  (define (from (result strict) (stream strict))
    (%even-pair (eager result)
                (%even-later 'stream-scan
                  (%even-case 'stream-scan stream
                    (() %srfi-41:stream-null)
                    ((element . tail) (from (combine result (force element)) tail))))))
  (%checked-procedure 'stream-scan combine)
  (from initial (%checked-even 'stream-scan stream)))

(define (%srfi-41:stream-concat (streams strict))
  (define (join (front strict) (later strict))
    (%even-later 'stream-concat
      (%even-case 'stream-concat front
        (()
         (%even-case 'stream-concat later
           (() %srfi-41:stream-null)
           ((next . others) (join (force next) others))))
        ((element . tail) (%even-pair element (join tail later))))))
  (join %srfi-41:stream-null (%checked-even 'stream-concat streams)))

(define (%srfi-41:stream-append . streams)
  (%srfi-41:stream-concat (%srfi-41:list->stream (%checked-evens 'stream-append streams))))

(define (%srfi-41:stream-reverse (stream strict))
  (%checked-even 'stream-reverse stream)
  (%even-later 'stream-reverse
    (%even-fold 'stream-reverse
                (lambda ((reversed strict) (element strict)) (%even-pair element reversed))
                %srfi-41:stream-null
                stream)))
