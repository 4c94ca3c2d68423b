;;; What every list procedure shares: how to take a cell apart, and how to refuse a non-list.
;;;
;;; Note: one text for both kinds of pair
;;;
;;; A procedure that builds a list is written as a plain recursion through `cons`. With lazy pairs
;;; that makes one cell at a time, on demand. Where the cdr is not delayed, accumulate.rs turns the
;;; recursion into a loop, provided that the procedure calls itself directly as that cdr. An internal
;;; `define` evaluates without forcing, which is how a procedure reads a half of a pair, or fixes the
;;; order of two calls, and still leaves the result pending.

;; Forces `items`. A pair from the program's own `cons` comes back as a built-in one.
(define-syntax %force-cell
  (syntax-rules ()
    ((_ items) (if (%own-pairs?) (%built-in-cell items) (%force items)))))

(define (%built-in-cell (cell strict))
  (if (%program-pair? cell) (cons (%program-car cell) (%program-cdr cell)) cell))

;; Forces one cell. Both halves are read at once and left unforced, so a thunk made in the body
;; keeps only the half that it uses, and a later `set-car!` cannot reach it.
(define-syntax %list-case
  (syntax-rules ()
    ((_ who items (() empty ...) ((head . tail) body ...))
     (let ()
       (define cell (%force-cell items))
       (cond ((pair? cell)
              (let ()
                (define head (car cell))
                (define tail (cdr cell))
                body ...))
             ((null? cell) empty ...)
             (else (%not-a-list who cell)))))))

;; `%list-case` on each list in turn. `ended` is the result if one is empty, and the rest stay unforced.
(define-syntax %lists-case
  (syntax-rules ()
    ((_ who () ended body) body)
    ((_ who ((items head tail) more ...) ended body)
     (%list-case who items
       (() ended)
       ((head . tail) (%lists-case who (more ...) ended body))))))

(define (%not-a-list who (found strict))
  #;(model fails)
  (if (%program-pair? found)
      (%error who "expected a built-in list, got a pair made by this program's own cons")
      (%error who "expected a pair or the empty list, got" found)))

(define (%too-short who (count strict))
  (%error who "expected a list whose length is at least" count))

(define (%checked-count who (count strict))
  (if (and (exact-integer? count) (>= count 0))
      count
      (%error who "expected an exact integer that is not negative, got" count)))

(define (%checked-procedure who (candidate strict))
  (if (procedure? candidate)
      candidate
      (%error who "expected a procedure, got" candidate)))

;; A pair whose spine is evaluated, even where `cons` would delay it.
(define (%spine-cons head (tail strict))
  (cons head tail))

;; A fresh list with an evaluated spine and the same elements, unforced.
(define (%copy-spine who (items strict))
  (%list-case who items
    (() '())
    ((head . tail) (%spine-cons head (%copy-spine who tail)))))

;; A proper list whose spine is evaluated, as `%apply` needs.
;;
;; `%apply` reads its list with no speculation fence, so any list that the program can see must come
;; through here, where each car and cdr that can change is first read with one.
(define (%forced-spine who (items strict))
  (define (read-cars (cell strict))
    (when (pair? cell)
      (let () (define head (car cell)) (read-cars (cdr cell)))))
  (cond ((%lazy-pairs?) (%copy-spine who items))
        (else (%length who items)
              (when (%mutates? 'cars) (read-cars items))
              items)))

;; A proper list whose spine and elements are evaluated, as primitives need.
(define (%forced-list who (items strict))
  (define (copy (items strict))
    (%list-case who items
      (() '())
      ((head . tail) (%strict-cons head (copy tail)))))
  (unless (%lazy-pairs?) (%length who items))
  (if (%thunks?) (copy items) items))

;; The length of a proper list; otherwise #f for a circle, or a list of the dotted end. Circles are
;; found by Brent's method, which marks a cell and waits to meet it again. The mark keeps every later
;; cell alive, so for a lazy list `widest` limits how long a mark is held. Most of the walk then holds
;; none, and on-stack replacement can fuse it.
(define (%measure (items strict) (widest strict))
  ;; The list is forced in one place, since all the code that makes it may be inlined there.
  (define (walk (cell strict) (count strict) (mark strict) (next-mark strict))
    (cond ((not (pair? cell)) (if (null? cell) count (%strict-cons cell '())))
          ((< count next-mark)
           (define next (%force-cell (cdr cell)))
           (if (and (%same? next mark) mark) #f (walk next (+ count 1) mark next-mark)))
          ((not (and widest (> count widest))) (walk cell count (%landmark cell) (+ count count)))
          (mark (walk cell count #f (+ count count)))
          (else (walk cell count (%landmark cell) (+ count widest)))))
  (walk (%force-cell items) 0 #f 8))

(define (%length who (items strict))
  (define size (%measure items (and (%lazy-pairs?) 1024)))
  (cond ((pair? size) (%not-a-list who (car size)))
        (size size)
        (else (%error who "the list is circular"))))

;;; Note: two halves
;;;
;;; A procedure that splits a list builds a pair of lists. Each refers to the rest of the work only
;;; through a `car` or `cdr`, which the collector reduces, so holding one half does not hold the
;;; other (Wadler 1987). With strict pairs that recursion would wait on the stack, so each such
;;; procedure has a loop for them.

(define (%onto-front item halves)
  (let ((front (car halves)))
    (cons (cons item front) (cdr halves))))

(define (%onto-back item halves)
  (let ((back (cdr halves)))
    (cons (car halves) (cons item back))))

(define (%halves->values halves) (values (car halves) (cdr halves)))

;;; Several lists at once

;; The rows of several lists, as far as the shortest goes. Each row has an evaluated spine, and
;; no list is forced once an earlier one has ended.
(define (%rows who (lists strict))
  (define cells (%first-cells who lists))
  (if cells
      (let ()
        (define row (%heads cells))
        (define tails (%tails cells))
        (cons row (%rows who tails)))
      '()))

;; The first cell of each list, or #f if one has ended.
(define (%first-cells who (lists strict))
  (define (walk (lists strict) (cells strict))
    (if (null? lists)
        (%reverse-onto who cells '())
        (let ()
          (define cell (%force-cell (car lists)))
          (cond ((pair? cell) (walk (cdr lists) (%strict-cons cell cells)))
                ((null? cell) #f)
                (else (%not-a-list who cell))))))
  (walk lists '()))

(define (%heads (cells strict))
  (%list-case 'map cells
    (() '())
    ((cell . others)
     (define head (car cell))
     (%spine-cons head (%heads others)))))

(define (%tails (cells strict))
  (%list-case 'map cells
    (() '())
    ((cell . others)
     (define tail (cdr cell))
     (%spine-cons tail (%tails others)))))

;; A procedure of one row, from a procedure of its elements.
(define (%spreading procedure)
  (lambda ((row strict)) (%apply procedure row)))

;; Runs `walk`, which takes one list, on the rows of several.
(define (%over-lists who (walk strict) procedure first (others strict))
  (walk (%spreading procedure) (%rows who (%spine-cons first others))))

(define-syntax %for-any-number-of-lists
  (syntax-rules ()
    ((_ who walk)
     (case-lambda
       ((procedure (items strict)) (walk procedure items))
       ((procedure first . others) (%over-lists who walk procedure first others))))))
