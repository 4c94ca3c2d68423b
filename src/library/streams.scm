;;; The streams of SICP 3.5 and MIT Scheme. A stream is the empty list, or a pair of an element,
;;; computed at once, and a promise of a stream.

(define the-empty-stream '())
(define stream-nil '())
(define empty-stream '())

(define-syntax stream-cons
  (syntax-rules ()
    ((_ head tail) (cons-stream head tail))))

(define (stream-null? (candidate strict)) (null? candidate))
(define empty-stream? stream-null?)
(define stream-empty? stream-null?)

(define (stream-pair? (candidate strict)) (and (pair? candidate) (promise? (cdr candidate))))
(define (stream? (candidate strict)) (or (null? candidate) (stream-pair? candidate)))

(define (stream-car (stream strict))
  (if (pair? stream) (car stream) (%not-a-stream-pair 'stream-car stream)))

(define (stream-cdr (stream strict))
  (if (pair? stream) (force (cdr stream)) (%not-a-stream-pair 'stream-cdr stream)))

(define stream-first stream-car)
(define stream-rest stream-cdr)

(define (%not-a-stream-pair who (found strict))
  (%error who "expected a stream that is not empty, got" found))

;; Binds the first element and the promise of the rest.
(define-syntax %stream-case
  (syntax-rules ()
    ((_ who stream (() empty ...) ((head . promise) body ...))
     (cond ((pair? stream)
            (let ()
              (define head (car stream))
              (define promise (cdr stream))
              body ...))
           ((null? stream) empty ...)
           (else (%error who "expected a stream, got" stream))))))

;;; Streams built whole. Their promises are in state 4, and they print as {1 2 3}.

(define (%built-pair (head strict) (tail strict))
  (%strict-cons head (%make-promise 4 tail)))

;; `%built-pair` never delays its cdr, so a pending cdr means "no" and need not be forced.
(define (%built-stream? (candidate strict))
  (and (pair? candidate)
       (let ()
         (define tail (cdr candidate))
         (and (not (%pending? tail)) (promise? tail) (eq? (%promise-state tail) 4)))))

(define (%built-stream->list (stream strict))
  (if (%built-stream? stream)
      (%spine-cons (car stream) (%built-stream->list (force (cdr stream))))
      stream))

(define (%build-stream (items strict)) (%fold 'stream %built-pair '() (reverse items)))

(define (stream . items) (%build-stream (%forced-list 'stream items)))

(define (stream-head (stream strict) (count strict))
  (define items (%stream-prefix 'stream-head stream count))
  (if (< (length items) count)
      (%error 'stream-head "expected a stream whose length is at least" count)
      (%build-stream items)))

;;; Walking

;; The stream after `count` elements, or #f if it has fewer.
(define (%stream-drop who (stream strict) (count strict))
  (define (walk (stream strict) (left strict))
    (if (= left 0)
        stream
        (%stream-case who stream
          (() #f)
          ((head . promise) (walk (force promise) (- left 1))))))
  (walk stream (%checked-count who count)))

(define (stream-tail (stream strict) (count strict))
  (or (%stream-drop 'stream-tail stream count)
      (%error 'stream-tail "expected a stream whose length is at least" count)))

(define (stream-ref (stream strict) (index strict))
  (define rest (or (%stream-drop 'stream-ref stream index) '()))
  (%stream-case 'stream-ref rest
    (() (%error 'stream-ref "the stream has no element at index" index))
    ((head . promise) head)))

(define (stream-last-pair (stream strict))
  (define next (stream-cdr stream))
  (if (pair? next) (stream-last-pair next) stream))

(define (%stream-fold who combine result (stream strict))
  (%stream-case who stream
    (() result)
    ((head . promise)
     (define next (combine result head))
     (%stream-fold who combine next (force promise)))))

(define (stream-fold combine initial (stream strict))
  (%stream-fold 'stream-fold combine initial stream))

(define (stream-length (stream strict))
  (%stream-fold 'stream-length (lambda ((total strict) item) (+ total 1)) 0 stream))

(define (stream-reduce-left combine if-empty (stream strict))
  (%stream-case 'stream-reduce-left stream
    (() if-empty)
    ((head . promise) (%stream-fold 'stream-reduce-left combine head (force promise)))))

(define stream-reduce stream-reduce-left)

(define (stream-reduce-right combine if-empty (stream strict))
  (reduce-right combine if-empty (stream->list stream)))

(define stream-for-each
  (case-lambda
    ((procedure (stream strict)) (%stream-for-each procedure stream))
    ((procedure . streams)
     (%stream-for-each (%spreading procedure) (%stream-rows 'stream-for-each streams)))))

(define (%stream-for-each procedure (stream strict))
  (%stream-case 'stream-for-each stream
    (() (if #f #f))
    ((head . promise) (procedure head) (%stream-for-each procedure (force promise)))))

;;; Lists

(define (list->stream (items strict))
  (%list-case 'list->stream items
    (() '())
    ((head . tail) (cons-stream head (list->stream tail)))))

;; With a count the list is made at once, whatever the pairs; without, it may be infinite.
(define stream->list
  (case-lambda
    (((stream strict))
     (%stream-case 'stream->list stream
       (() '())
       ((head . promise) (cons head (stream->list (force promise))))))
    (((one strict) (other strict))
     (if (number? one)
         (%stream-prefix 'stream->list other one)
         (%stream-prefix 'stream->list one other)))))

(define (%stream-prefix who (stream strict) (count strict))
  (define (walk (stream strict) (left strict))
    (%stream-case who stream
      (() '())
      ((head . promise) (%strict-cons head (if (= left 1) '() (walk (force promise) (- left 1)))))))
  (if (= (%checked-count who count) 0) '() (walk stream count)))

;;; Transforming

(define stream-map
  (case-lambda
    ((procedure (stream strict)) (%stream-map procedure stream))
    ((procedure (left strict) (right strict)) (%stream-map-two procedure left right))
    ((procedure . streams)
     (%stream-map (%spreading procedure) (%stream-rows 'stream-map streams)))))

(define (%stream-map procedure (stream strict))
  (%stream-case 'stream-map stream
    (() '())
    ((head . promise) (cons-stream (procedure head) (%stream-map procedure (force promise))))))

;; `right` may still be a promise, which is left alone if `left` has ended.
(define (%stream-map-two procedure (left strict) (right strict))
  (%stream-case 'stream-map left
    (() '())
    ((left-head . left-promise)
     (define other (force right))
     (%stream-case 'stream-map other
       (() '())
       ((right-head . right-promise)
        (cons-stream (procedure left-head right-head)
                     (%stream-map-two procedure (force left-promise) right-promise)))))))

;; The stream of rows of several streams, or promises of streams, as far as the shortest goes.
(define (%stream-rows who (streams strict))
  (define (walk (streams strict))
    (define cells (%first-cells who (%map force streams)))
    (if cells
        (let ()
          (define promises (%tails cells))
          (cons-stream (%heads cells) (walk promises)))
        '()))
  (if (null? streams) (%error who "expected at least one stream") (walk streams)))

(define (stream-filter keep? (stream strict))
  (%stream-case 'stream-filter stream
    (() '())
    ((head . promise)
     (if (keep? head)
         (cons-stream head (stream-filter keep? (force promise)))
         (stream-filter keep? (force promise))))))

(define (stream-take-while keep? (stream strict))
  (%stream-case 'stream-take-while stream
    (() '())
    ((head . promise)
     (if (keep? head) (cons-stream head (stream-take-while keep? (force promise))) '()))))

(define (stream-drop-while drop? (stream strict))
  (%stream-case 'stream-drop-while stream
    (() '())
    ((head . promise) (if (drop? head) (stream-drop-while drop? (force promise)) stream))))

(define (stream-iterate next (seed strict)) (cons-stream seed (stream-iterate next (next seed))))

(define (stream-scan combine (initial strict) (stream strict))
  (define (after (result strict) (stream strict))
    (%stream-case 'stream-scan stream
      (() '())
      ((head . promise)
       (let (((next strict) (combine result head)))
         (cons-stream next (after next (force promise)))))))
  (cons-stream initial (after initial stream)))

(define (stream-append . streams)
  (%join-streams 'stream-append '() (eager (list->stream streams))))

(define (stream-append-map procedure . streams)
  (%join-streams 'stream-append-map '() (eager (apply stream-map procedure streams))))

;; `later` is a promise of a stream of streams.
(define (%join-streams who (stream strict) (later strict))
  (%stream-case who stream
    (()
     (let ()
       (define streams (force later))
       (if (null? streams) '() (%join-streams who (car streams) (cdr streams)))))
    ((head . promise) (cons-stream head (%join-streams who (force promise) later)))))
