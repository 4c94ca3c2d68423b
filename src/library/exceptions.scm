;;; Raising and handling exceptions (R7RS 6.11). Dynamic list 0 holds the handlers. Each raise is
;;; restartable, so a thunk that it cut short raises again when it is next forced.

(define (with-exception-handler (handler strict) (body strict))
  #;(effects escapes resumes)
  (%extend-dynamic 0
                   (%checked-procedure 'with-exception-handler handler)
                   (%checked-procedure 'with-exception-handler body)))

;; Gives the innermost handler to `use`, with only the outer handlers installed.
(define (%with-next-handler (condition strict) (use strict))
  #;(effects reads-nothing)
  (%restartable
   (lambda ()
     (define handlers (%handlers))
     (if (null? handlers)
         (%fail (%uncaught-message condition))
         (%replace-dynamic 0 (cdr handlers) (lambda () (use (car handlers))))))))

(define (raise-continuable (condition strict))
  #;(effects varies)
  (%with-next-handler condition (lambda ((handler strict)) (handler condition))))

(define (raise (condition strict))
  #;(model fails)
  (%with-next-handler
   condition
   (lambda ((handler strict))
     (handler condition)
     (%raise-fault 'error
                   "a handler returned from an exception that cannot be continued:"
                   (list condition)))))

;; See "Note: restarting an extent" in control.scm.
(define (%guard (body strict) (clauses strict))
  #;(effects escapes)
  (define (run (outside strict))
    (define (handler (condition strict))
      (define (choose (inside strict))
        (define (reraise) (%jump inside (lambda () (raise-continuable condition))))
        ;; A speculation cannot re-enter a continuation, so there the clauses run before the jump out.
        ;; If they do anything that could be seen, the speculation is aborted, and the thunk raises
        ;; again when it is demanded.
        (if (%ahead?)
            (let ()
              (define answer (clauses condition reraise))
              (%jump outside (lambda () answer)))
            (%jump outside (lambda () (clauses condition reraise)))))
      ((%capture choose)))
    (define result (%extend-dynamic 0 handler body))
    (lambda () result))
  ;; Each continuation is given the next step as a procedure, so that the clauses are in tail position.
  ((%as-extent (lambda () (%capture run)))))

;;; Error objects

(define %error-type (%make-record-type 'error '(kind message irritants)))

(define (%raise-fault (kind strict) (message strict) (irritants strict))
  (raise (%make-record %error-type kind message irritants)))

;; Like a primitive, it forces its operands. R6RS's (error 'who "message") is understood too.
(define (error (message strict) . operands)
  #;(model fails)
  (define irritants (%forced-list 'error operands))
  (cond ((string? message) (%raise-fault 'error message irritants))
        ((and (symbol? message) (pair? irritants) (string? (car irritants)))
         (%raise-fault 'error
                       (string-append (symbol->string message) ": " (car irritants))
                       (cdr irritants)))
        (else (%raise-fault 'error "" (%strict-cons message irritants)))))

(define (assert (holds? strict) . details)
  (cond (holds? (if #f #f))
        ((and (pair? details) (string? (car details)))
         (%apply error (%strict-cons (string-append "assertion failed: " (car details))
                                     (cdr details))))
        (else (%apply error (%strict-cons "assertion failed" details)))))

(define (error-object? (candidate strict)) (%record? candidate %error-type))
(define error? error-object?)
(define condition? error-object?)

(define (%error-field who (condition strict) (index strict))
  (if (error-object? condition)
      (%record-ref condition %error-type index who)
      (%error who "expected an error object, got" condition)))

(define (error-object-message (condition strict)) (%error-field 'error-object-message condition 1))
(define (error-object-irritants (condition strict))
  (%error-field 'error-object-irritants condition 2))
(define error-message error-object-message)
(define error-irritants error-object-irritants)

(define (%error-parts (condition strict))
  (%strict-cons (error-object-message condition) (error-object-irritants condition)))

(define (%error-of-kind? (candidate strict) (kind strict))
  (and (error-object? candidate) (eq? (%error-field 'error? candidate 0) kind)))

(define (file-error? (candidate strict)) (%error-of-kind? candidate 'file))
(define (read-error? (candidate strict)) (%error-of-kind? candidate 'read))

(define (access-condition (condition strict) (field strict))
  (cond ((eq? field 'message) (%error-field 'access-condition condition 1))
        ((eq? field 'irritants) (%error-field 'access-condition condition 2))
        (else (%error 'access-condition "expected message or irritants, got" field))))

;;; Reports

(define (condition/report-string (condition strict))
  (%report (%error-field 'condition/report-string condition 1)
           (error-object-irritants condition)))

(define (%uncaught-message (condition strict))
  (if (error-object? condition)
      (condition/report-string condition)
      (%report "uncaught exception:" (list condition))))

;; An error in a pending part of an irritant must not hide the error being reported.
(define (%report (message strict) (irritants strict))
  #;(effects)
  (define (show (irritants strict) (separator strict) (port strict))
    (when (pair? irritants)
      (%write-text separator port)
      (%guard (lambda () (%write-bounded (car irritants) port 20))
              (lambda (condition reraise) (%write-text "..." port)))
      (show (cdr irritants) " " port)))
  (define (write-all (port strict))
    (%write-text message port)
    (show irritants (if (= (string-length message) 0) "" " ") port))
  ;; A `%guard` that is cut short restarts, so the port is remade too, or the text would be doubled.
  (%as-extent (lambda () (%written-text write-all))))
