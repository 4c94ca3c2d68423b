;;; Running code that was made or found at run time, and what the compiler itself calls.

;; The program's own top level.
(define system-global-environment 'global-environment)
(define user-initial-environment system-global-environment)
(define (interaction-environment) system-global-environment)
(define nearest-repl/environment interaction-environment)

;; Any other environment is a top level like a library's, which the engine knows by the record's
;; identity. Top levels are never freed, so the same imports give the same one.
(define %environment-type (%make-record-type 'environment '()))
(define %environments (make-equal-hash-table))

(define (environment . imports)
  #;(effects outside varies evaluates)
  (define (make)
    (define made (%force (%make-record %environment-type)))
    (%for-each (lambda ((set strict)) (eval (list 'import set) made)) imports)
    (hash-table-set! %environments (tree-copy imports) made)
    made)
  (hash-table-ref %environments imports make))

(define (scheme-report-environment . version) (environment '(scheme r5rs)))
(define null-environment scheme-report-environment)

(define eval
  (case-lambda
    (((expression strict)) (eval expression system-global-environment))
    (((expression strict) (environment strict))
     (%run-in-order (%expand (%evaluated-copy expression) (%top-level environment))))))

;; The variable is a statement of a body, so a thunk that it holds is not forced.
(define (environment-bound? (environment strict) (name strict))
  (unless (symbol? name) (%error 'environment-bound? "expected a symbol, got" name))
  (%top-level environment)
  (guard (condition (else #f))
    (eval (list 'let '() name #t) environment)))

(define (defined? (name strict)) (environment-bound? system-global-environment name))

;; The expander reads only evaluated pairs and vectors. Forcing in place would not do: a thunk that
;; is passed by name stays a thunk, and the program's own pairs stay procedures.
(define (%evaluated-copy (datum strict))
  #;(effects)
  (define (copy (part strict) (copies strict))
    (define cell (%force-cell part))
    (cond ((not (or (pair? cell) (vector? cell))) cell)
          ((hash-table-ref/default copies part #f))
          ((pair? cell)
           (let (((made strict) (%strict-cons #f #f)))
             (copy-list part cell made copies)
             made))
          (else
           (let (((made strict) (vector-copy cell)))
             (hash-table-set! copies part made)
             (do (((index strict) 0 (+ index 1))) ((= index (vector-length made)) made)
               (vector-set! made index (copy (vector-ref made index) copies)))))))
  ;; Fills in `made`, the copy of `cell`, and loops along the cdrs so that a long list takes no stack.
  (define (copy-list (part strict) (cell strict) (made strict) (copies strict))
    (hash-table-set! copies part made)
    (set-car! made (copy (car cell) copies))
    (let* (((tail strict) (cdr cell)) ((next strict) (%force-cell tail)))
      (cond ((and (pair? next) (not (hash-table-contains? copies tail)))
             (set-cdr! made (%strict-cons #f #f))
             (copy-list tail next (cdr made) copies))
            (else (set-cdr! made (copy tail copies))))))
  (if (%thunks?) (copy datum (make-strong-eqv-hash-table)) datum))

(define (%top-level (environment strict))
  (cond ((eq? environment system-global-environment) #f)
        ((%record? environment %environment-type) (%identity environment))
        (else (%error 'eval "expected an environment, got" environment))))

;; Each step is a list of a procedure and its operands.
(define (%run-in-order (steps strict))
  (define (run (step strict)) (%apply (car step) (cdr step)))
  (cond ((null? steps) (if #f #f))
        ((null? (cdr steps)) (run (car steps)))
        (else (run (car steps)) (%run-in-order (cdr steps)))))

;; Each form is expanded only when those before it have run, since they may define its macros.
(define (load (path strict) . environment)
  (define binding (assq 'load (%dynamic 1)))
  (define depth (if binding (+ (cdr binding) 1) 1))
  (define (run (forms strict))
    (when (pair? forms)
      (%run-in-order (%expand-form (car forms)))
      (run (cdr forms))))
  (define file (%force (%path-to-load path (%dynamic 1))))
  (%extend-dynamic 1 (%strict-cons 'load depth) (lambda () (run (%read-source file depth)))))

;;; Pairs as procedures (SICP exercises 4.33 and 4.34)

(define (%apply-pair (pair strict) (receiver strict))
  (define head (car pair))
  (define tail (cdr pair))
  (receiver head tail))

(define (%program-pair? (candidate strict))
  (and (procedure? candidate) (%is-program-pair candidate)))

(define (%program-car (pair strict)) ((%program-global 'car) pair))
(define (%program-cdr (pair strict)) ((%program-global 'cdr) pair))

;; Forces the elements of a rest list, for a strict rest parameter whose caller delayed the operands.
(define (%forced-elements (items strict))
  (if (null? items)
      items
      (%strict-cons (car items) (%forced-elements (cdr items)))))
