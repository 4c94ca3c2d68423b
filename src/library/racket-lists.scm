;;; The everyday names of `racket/list`. Those that can work on an infinite list do.

;;; Racket's keywords, such as #:key, reach a procedure as operands that stand for themselves.

;; The value after `keyword` among `options`.
(define (%option (options strict) (keyword strict) default)
  (define found (memq keyword options))
  (if (and found (pair? (cdr found))) (cadr found) default))

;; The operands before the keywords, each of which must be `known` and have a value.
(define (%positional who (options strict) (known strict))
  (define (keyword? (item strict)) (and (symbol? item) (string-prefix? "#:" (symbol->string item))))
  (cond ((null? options) '())
        ((not (keyword? (car options)))
         (%spine-cons (car options) (%positional who (cdr options) known)))
        ((and (memq (car options) known) (pair? (cdr options)))
         (%positional who (cddr options) known))
        (else (%error who "does not take the keyword" (symbol->string (car options))))))

;; The test among `options`, or else `default`.
(define (%test-option who (options strict) default)
  (define given (%positional who options '(#:key #:cache-keys?)))
  (if (null? given) default (car given)))

(define (%key-option (options strict)) (or (%option options '#:key #f) identity))

(define %racket:sort
  (case-lambda
    ((items less?) (sort items less?))
    ((items . options)
     (define less? (%test-option 'sort options #f))
     (define key (%key-option options))
     (sort items (lambda (one other) (less? (key one) (key other)))))))

;;; Searching

(define (findf wanted? (items strict)) (%find 'findf wanted? items))
(define (memf wanted? (items strict)) (%find-tail 'memf wanted? items))
(define (assf wanted? (entries strict))
  (%find 'assf (lambda ((entry strict)) (wanted? (%entry-key 'assf entry))) entries))

(define (index-where (items strict) wanted?) (%list-index wanted? items))
(define (index-of (items strict) item (same? equal?))
  (%list-index (lambda (other) (same? other item)) items))

(define (%best who (better? strict) score (items strict))
  (define (walk (items strict) best (best-score strict))
    (%list-case who items
      (() best)
      ((head . tail)
       (define head-score (%force (score head)))
       (if (better? head-score best-score)
           (walk tail head head-score)
           (walk tail best best-score)))))
  (%list-case who items
    (() (%too-short who 1))
    ((head . tail) (walk tail head (score head)))))

(define (argmin score (items strict)) (%best 'argmin < score items))
(define (argmax score (items strict)) (%best 'argmax > score items))

(define (list-prefix? (prefix strict) items)
  (%list-case 'list-prefix? prefix
    (() #t)
    ((head . tail) (and (pair? items) (equal? head (car items)) (list-prefix? tail (cdr items))))))

;;; Removing

(define (%remove-first who drop? (items strict))
  (%list-case who items
    (() '())
    ((head . tail) (if (drop? head) tail (cons head (%remove-first who drop? tail))))))

(define (%racket:remove item items (same? equal?))
  (%remove-first 'remove (lambda (other) (same? item other)) items))

;; After (require srfi/1), as in Racket.
(define %srfi-1:remove remove)

(define (remq item items) (%racket:remove item items eq?))
(define (remv item items) (%racket:remove item items eqv?))
(define (remf drop? items) (%remove-first 'remf drop? items))

(define (remove* unwanted items (same? equal?))
  (%remove 'remove* (lambda (item) (%any (lambda (other) (same? other item)) unwanted)) items))

(define (remq* unwanted items) (remove* unwanted items eq?))
(define (remv* unwanted items) (remove* unwanted items eqv?))
(define (filter-not drop? (items strict)) (%remove 'filter-not drop? items))
(define remf* filter-not)

;;; Cutting and joining

(define (takef (items strict) keep?) (take-while keep? items))
(define (dropf (items strict) drop?) (drop-while drop? items))
(define (splitf-at items keep?) (%span 'splitf-at keep? items))
(define (takef-right items keep?) (reverse (take-while keep? (reverse items))))
(define (dropf-right items drop?) (reverse (drop-while drop? (reverse items))))
(define (split-at-right items (count strict))
  (values (drop-right items count) (take-right items count)))

(define (append* first . others) (concatenate (%apply cons* (%spine-cons first others))))

(define (add-between (items strict) separator)
  (%list-case 'add-between items
    (() '())
    ((head . tail) (cons head (%append-map (lambda (item) (list separator item)) tail)))))

(define (list-update items (index strict) change)
  (define cell (%cell 'list-update items index))
  (%append (%take 'list-update items index) (cons (change (car cell)) (cdr cell))))

(define (list-set items (index strict) value) (list-update items index (constantly value)))

(define (inclusive-range start end (step 1)) (stream->list (in-inclusive-range start end step)))

;;; Arranging

(define (%each-before items lists)
  (%append-map (lambda (item) (%map (lambda (tail) (cons item tail)) lists)) items))

(define (cartesian-product . lists) (%fold-right %each-before '(()) lists))

(define (permutations (items strict))
  (define (ending-with (index strict))
    (%map (lambda (front) (%append front (list (list-ref items index))))
          (permutations (%append (list-head items index) (list-tail items (+ index 1))))))
  (if (null? items) '(()) (%append-map ending-with (reverse (iota (length items))))))

(define combinations
  (case-lambda
    (((items strict))
     (%fold-right (lambda (item later)
                    (%append-map (lambda (tail) (list tail (cons item tail))) later))
                  '(())
                  items))
    (((items strict) (size strict))
     (define (cells (items strict)) (if (null? items) '() (cons items (cells (cdr items)))))
     (define (starting-with (cell strict))
       (%each-before (list (car cell)) (combinations (cdr cell) (- size 1))))
     (if (= (%checked-count 'combinations size) 0)
         '(())
         (%append-map starting-with (cells items))))))

(define (shuffle (items strict))
  (define (earlier? (one strict) (other strict)) (< (car one) (car other)))
  (define tagged
    (%forced-list 'shuffle (%map (lambda (item) (%strict-cons (random 1.) (list item))) items)))
  (%map cadr (%sort-list 'shuffle earlier? tagged)))
