;;; Calling and returning: `apply`, multiple values, continuations, `dynamic-wind` and parameters.
;;;
;;; The reducer keeps three dynamic lists, innermost entry first: 0 is the exception handlers, 1 the
;;; bindings of parameters, 2 the open `dynamic-wind` extents. A primitive continuation restores all
;;; three and runs nothing; the winding is done here.
;;;
;;; Note: restarting an extent
;;;
;;; A thunk that was cut short normally resumes where it stopped. Inside `call/cc` or `guard` it would
;;; then hold the continuation of whoever forced it first, and inside `dynamic-wind` it would be past a
;;; `before` that has been undone. So each of these forms restarts from its beginning. To restart, it
;;; must keep alive all that its body refers to, so this is done only inside a thunk.

(define (%as-extent (run strict))
  (if (%may-be-in-thunk?) (%restartable run) (run)))

(define apply
  (case-lambda
    (((procedure strict) (operands strict))
     (cond ((%folds? procedure) (%apply-folding procedure operands))
           ((%thunks?) (%apply-list procedure operands))
           (else (%apply-short procedure operands))))
    (((procedure strict) first (others strict)) (apply procedure (%spine-cons first others)))
    (((procedure strict) first second . others)
     (apply procedure (%apply cons* (%spine-cons first (%spine-cons second others)))))))

(define (%apply-list (procedure strict) (operands strict))
  (%apply procedure (%forced-spine 'apply operands)))

(define (%folds? (procedure strict))
  (and (%allows-ahead?)
       (or (%lazy-pairs?) (not (%thunks?)))
       (or (eq? procedure +) (eq? procedure *) (eq? procedure max) (eq? procedure min))))

;; `(apply + items)` as a fold, so that the list need not be in memory at once. As in any application,
;; the spine is forced first, then the elements, and only then is a wrong one reported. So `total` is
;; lazy, and after a non-number it becomes the list of operands, last first.
(define (%apply-folding (procedure strict) (operands strict))
  (define (start (item strict)) (if (number? item) item (list item)))
  (define (add (total strict) (item strict))
    (cond ((pair? total) (cons item total))
          ((number? item) (procedure total item))
          (else (list item total))))
  (define (walk total (items strict))
    (%list-case 'apply items
      (() (if (pair? total) (%apply-list procedure (reverse total)) total))
      ((head . tail) (walk (add total head) tail))))
  (unless (%lazy-pairs?) (%length 'apply operands))
  (%list-case 'apply operands
    (() (%apply procedure '()))
    ((head . tail) (walk (start head) tail))))

;; With no thunks in the program, an ordinary call behaves as `%apply` does, and is quicker.
(define (%apply-short (procedure strict) (operands strict))
  (define second (and (pair? operands) (cdr operands)))
  (define third (and (pair? second) (cdr second)))
  (cond ((null? second) (procedure (car operands)))
        ((null? third) (procedure (car operands) (car second)))
        ((and (pair? third) (null? (cdr third))) (procedure (car operands) (car second) (car third)))
        (else (%apply-list procedure operands))))

;;; Multiple values. Any number but one is a record that holds their list.

(define %values-type (%make-record-type 'values '(items)))

(define (%pack-values (items strict)) (%make-record %values-type items))
(define (%values? (candidate strict)) (%record? candidate %values-type))
(define (%values-items (packed strict)) (%force (%record-ref packed %values-type 0 'values)))

(define values
  (case-lambda
    ((only) only)
    ((a b) (%pack-values (list a b)))
    (items (%pack-values items))))

(define (call-with-values (producer strict) (consumer strict))
  (define result (%force (producer)))
  (if (%values? result)
      (%apply consumer (%values-items result))
      (consumer result)))

;;; Continuations

(define (call-with-current-continuation (receiver strict))
  (define (give (raw strict))
    (define continuation (%continuation raw))
    (receiver continuation))
  ;; With no thunks there is nothing to force or restart, and R7RS asks for a tail call.
  (if (%thunks?)
      (%as-extent (lambda () (%capture (lambda ((raw strict)) (%force (give raw))))))
      (%capture give)))

(define call/cc call-with-current-continuation)
(define call-with-escape-continuation call-with-current-continuation)
(define call/ec call-with-current-continuation)

(define (%continuation (raw strict))
  (define continuation
    (case-lambda
      (((result strict)) (%jump raw result))
      (results (continuation (%pack-values results)))))
  continuation)

;; Gives `value` to the primitive continuation `raw`. `%throw` returns if a `dynamic-wind` must be
;; crossed first.
(define (%jump (raw strict) (value strict))
  (%throw raw value)
  (%wind-and-jump raw value))

(define (%wind-and-jump (raw strict) (value strict))
  (%restartable
   (lambda ()
     (define extents (vector-ref raw 4))
     (%wind (%winders) extents)
     (%replace-dynamic 2 extents (lambda () (%throw raw value))))))

;;; Winding. An extent is a vector: its depth, its two thunks, and the handlers and parameters
;;; that they run with.

(define (dynamic-wind (before strict) (body strict) (after strict))
  ;; An uncaught error or an interrupt leaves without running `after`.
  (define inside? #f)
  (define (enter) (before) (set! inside? #t))
  (define (leave) (set! inside? #f) (after))
  (define (run)
    (define extent (vector (+ (%depth (%winders)) 1) enter leave (%dynamic 0) (%dynamic 1)))
    (unless inside? (enter))
    (define result (%extend-dynamic 2 extent body))
    (leave)
    result)
  (%checked-procedure 'dynamic-wind before)
  (%checked-procedure 'dynamic-wind body)
  (%checked-procedure 'dynamic-wind after)
  (%as-extent run))

(define (%depth (extents strict))
  (if (null? extents) 0 (vector-ref (car extents) 0)))

;; Leaves the extents that only `from` has, innermost first, then enters those of `to`.
(define (%wind (from strict) (to strict))
  (cond ((%same? from to) #t)
        ((> (%depth from) (%depth to))
         (%cross from 2)
         (%wind (cdr from) to))
        (else
         (%wind from (cdr to))
         (%cross to 1))))

;; Runs one thunk of the innermost extent, just outside that extent.
(define (%cross (extents strict) (slot strict))
  (define extent (car extents))
  (define (with-parameters) (%replace-dynamic 1 (vector-ref extent 4) (vector-ref extent slot)))
  (define (with-handlers) (%replace-dynamic 0 (vector-ref extent 3) with-parameters))
  (%replace-dynamic 2 (cdr extents) with-handlers))

(define (%unwind-all)
  #;(effects)
  (%wind (%winders) '()))

;;; Parameters. A parameter is a procedure of no operands. Given `%parameter-request`, which no
;;; program can name, it answers with its key and its converter.

(define %parameter-type (%make-record-type 'parameter '(key converter)))
(define %parameter-request (%make-record (%make-record-type 'parameterize '())))

(define (%make-parameter (key strict) (converter strict) (default strict))
  (define parameter
    (case-lambda
      (()
       ;; The library binds its own parameters, whose keys are numbers, without `parameterize`.
       (define binding (and (or (%can-rebind?) (number? key)) (assq key (%dynamic 1))))
       (if binding (cdr binding) (default)))
      (((request strict))
       (if (%same? request %parameter-request)
           (%make-record %parameter-type key converter)
           (%error 'parameter "takes no operands (use parameterize to change it), got" request)))))
  parameter)

(define make-parameter
  (case-lambda
    (((value strict)) (make-parameter value identity))
    (((value strict) (converter strict))
     (define initial (%force ((%checked-procedure 'make-parameter converter) value)))
     (%make-parameter (vector initial) converter (lambda () initial)))))

(define (%parameter-binding (parameter strict) (value strict))
  #;(effects)
  (define answer (%guard (lambda () (parameter %parameter-request)) (lambda (refusal reraise) #f)))
  (unless (%record? answer %parameter-type)
    (%error 'parameterize "expected a parameter, got" parameter))
  (%strict-cons (%record-ref answer %parameter-type 0 'parameterize)
                ((%record-ref answer %parameter-type 1 'parameterize) value)))

;; A new binding replaces the one that it shadows. So however deeply a recursion nests `parameterize`,
;; the list stays short, and looking up another parameter or the current port is quick. Only the nearest
;; bindings are searched, so that binding a great many different parameters stays linear too.
(define (%without-binding (key strict) (bindings strict))
  (define (near? (bindings strict) (left strict))
    (and (pair? bindings) (> left 0) (or (eq? (caar bindings) key) (near? (cdr bindings) (- left 1)))))
  (define (copy (bindings strict))
    (if (eq? (caar bindings) key) (cdr bindings) (%strict-cons (car bindings) (copy (cdr bindings)))))
  (if (near? bindings 64) (copy bindings) bindings))

(define (%parameterize (parameters strict) (settings strict) (body strict))
  #;(effects outside varies rebinds)
  (define (bind (parameters strict) (settings strict) (bindings strict))
    (if (null? parameters)
        bindings
        (let (((binding strict) (%parameter-binding (car parameters) (car settings))))
          (bind (cdr parameters)
                (cdr settings)
                (%strict-cons binding (%without-binding (car binding) bindings))))))
  (%replace-dynamic 1 (bind parameters settings (%dynamic 1)) body))
