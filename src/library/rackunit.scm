;;; RackUnit's checks, cases and suites.
;;;
;;; A check is a procedure, and also a keyword that calls it and knows where it is written. What is
;;; running is in dynamic list 1: `check` is the place and text of the check or case, `case` is true
;;; in a test, `name` is that of its case, `suites` has the names around that, and `run-tests` keeps
;;; a `tally`. A failure is raised, and the outermost check or the case around it reports it.

(define (%running (key strict))
  (define binding (assq key (%dynamic 1)))
  (and binding (cdr binding)))

(define (%with-running (key strict) (value strict) (body strict))
  (%extend-dynamic 1 (%strict-cons key value) body))

;;; Outcomes

;; A failure is an error object, so a handler inside a case can catch it. Its irritants are labels
;; with their texts.
(define (%fail-check (details strict))
  (%as-test (lambda () (%raise-fault 'check "check failed:" (%append (%check-place) details)))))

(define (%failure? (condition strict)) (%error-of-kind? condition 'check))

(define (%check-place) (or (%running 'check) '()))

;; A tally is a vector of the successes, the failures, the errors, and whether to keep quiet.
;; As in Racket, a case inside another reports its own failure, and is not counted.
(define (%count-outcome (index strict))
  (define tally (%running 'tally))
  (when (and tally (not (%running 'case)))
    (vector-set! tally index (+ (vector-ref tally index) 1))))

(define (%report-outcome (heading strict) (details strict))
  (define tally (%running 'tally))
  (define names (%append (or (%running 'name) '()) (or (%running 'suites) '())))
  (define rule "--------------------\n")
  (define (show (detail strict))
    (eprintf "~a~a\n" (string-pad-right (string (car detail) ":") 12) (cadr detail)))
  (unless (and tally (vector-ref tally 3))
    (eprintf rule)
    (when (pair? names) (eprintf "~a\n" (string-join (reverse names) " > ")))
    (eprintf "~a\n" heading)
    (%for-each show details)
    (eprintf rule)))

;; Runs `body` as one test, unless it is part of one.
(define (%as-test (body strict))
  (if (%running 'case) (%force (body)) (%run-test body))
  (if #f #f))

(define (%run-test (body strict))
  ;; The failing check's place is a dynamic binding, so it must be read before `%guard` unwinds.
  (define place '())
  (define (note (condition strict))
    (set! place (%forced-list 'check (%check-place)))
    (raise condition))
  (%guard (lambda ()
            (define result (%with-running 'case #t (lambda () (with-exception-handler note body))))
            (%count-outcome 0)
            result)
          (lambda ((condition strict) reraise)
            (cond ((%failure? condition)
                   (%count-outcome 1)
                   (%report-outcome "FAILURE" (error-object-irritants condition)))
                  (else
                   (%count-outcome 2)
                   (%report-outcome
                    "ERROR" (%append place `(("error" ,(%uncaught-message condition))))))))))

;;; Checks

(define (%shown (value strict))
  (call-with-output-string (lambda ((port strict)) (%write-bounded value port 100))))

;; `details` gives labels and values by turns.
(define (%judge (passes? strict) (message strict) (details strict))
  (define (lines (items strict))
    (if (null? items) '() (cons (list (car items) (%shown (cadr items))) (lines (cddr items)))))
  (if passes?
      (%as-test void)
      (%fail-check (%append (if message `(("message" ,(~a message))) '()) (lines (details))))))

(define (%comparison (same? strict) (wanted strict))
  (lambda (actual expected (message #f))
    (%judge (eq? (not (same? actual expected)) (not wanted))
            message
            (lambda () (list "actual" actual (if wanted "expected" "unwanted") expected)))))

(define (%test-of-value (passes? strict))
  (lambda (actual (message #f))
    (%judge (passes? actual) message (lambda () (list "actual" actual)))))

(define check-equal? (%comparison equal? #t))
(define check-eqv? (%comparison eqv? #t))
(define check-eq? (%comparison eq? #t))
(define check-not-equal? (%comparison equal? #f))
(define check-not-eqv? (%comparison eqv? #f))
(define check-not-eq? (%comparison eq? #f))
(define check-true (%test-of-value (lambda (value) (eq? value #t))))
(define check-false (%test-of-value not))
(define check-not-false (%test-of-value identity))

(define (check related? actual expected (message #f))
  ((%comparison related? #t) actual expected message))

(define (check-pred passes? actual (message #f)) ((%test-of-value passes?) actual message))

(define (check-regexp-match pattern text (message #f))
  ((%comparison (lambda (text pattern) (regexp-match? pattern text)) #t) text pattern message))

(define (%near? who (one strict) (other strict) (tolerance strict))
  (<= (abs (- (%checked-number who one) (%checked-number who other)))
      (%checked-number who tolerance)))

;; As `equal?`, except that numbers need only be near.
(define (%within? (one strict) (other strict) (tolerance strict))
  (cond ((and (number? one) (number? other)) (%near? 'check-within one other tolerance))
        ((and (pair? one) (pair? other))
         (and (%within? (car one) (car other) tolerance)
              (%within? (cdr one) (cdr other) tolerance)))
        ((and (vector? one) (vector? other))
         (%within? (vector->list one) (vector->list other) tolerance))
        ((and (%transparent? one) (%record? other (%record-type-of one)))
         (%within? (%visible-parts one) (%matching-parts one other) tolerance))
        (else (equal? one other))))

(define (%check-tolerance (passes? strict) actual expected tolerance message)
  (%judge passes? message (lambda () (list "actual" actual "expected" expected "tolerance" tolerance))))

(define (check-within actual expected tolerance (message #f))
  (%check-tolerance (%within? actual expected tolerance) actual expected tolerance message))

(define (check-= actual expected tolerance (message #f))
  (%check-tolerance (%near? 'check-= actual expected tolerance) actual expected tolerance message))

;; A list of what `body` raises, if it does. The failure of a check is passed on, unless it `is-wanted?`.
(define (%raised-by who (body strict) (is-wanted? strict))
  (%checked-procedure who body)
  (%guard (lambda () (body) '())
          (lambda ((condition strict) reraise)
            (if (and (%failure? condition) (not (is-wanted? condition))) (reraise) (list condition)))))

(define (check-exn (wanted strict) body (message #f))
  (define (is-wanted? (condition strict))
    (if (procedure? wanted)
        (wanted condition)
        (and (exn? condition) (regexp-match? wanted (exn-message condition)))))
  (define raised (%force (%raised-by 'check-exn body is-wanted?)))
  (if (null? raised)
      (%judge #f (or message "no exception was raised") list)
      (%judge (is-wanted? (car raised))
              (or message "the wrong exception was raised")
              (lambda () (cons "raised" raised)))))

(define (check-not-exn body (message #f))
  (define raised (%force (%raised-by 'check-not-exn body not)))
  (%judge (null? raised) message (lambda () (cons "raised" raised))))

(define (fail (message #f)) (%judge #f message list))
(define fail-check fail)

(define (%at-source (place strict) (text strict) (run strict) (body strict))
  (%with-running 'check `(("location" ,place) ("source" ,text)) (lambda () (run body))))

;; The transformer of the keyword for the procedure `name`.
(define-syntax %check-keyword
  (syntax-rules ()
    ((_ name)
     (syntax-rules ()
       ((_ . operands)
        (%at-source (%place) (%first-line) %as-test (lambda () (name . operands))))))))

(define-syntax %keyword:check (%check-keyword check))
(define-syntax %keyword:check-equal? (%check-keyword check-equal?))
(define-syntax %keyword:check-eqv? (%check-keyword check-eqv?))
(define-syntax %keyword:check-eq? (%check-keyword check-eq?))
(define-syntax %keyword:check-not-equal? (%check-keyword check-not-equal?))
(define-syntax %keyword:check-not-eqv? (%check-keyword check-not-eqv?))
(define-syntax %keyword:check-not-eq? (%check-keyword check-not-eq?))
(define-syntax %keyword:check-true (%check-keyword check-true))
(define-syntax %keyword:check-false (%check-keyword check-false))
(define-syntax %keyword:check-not-false (%check-keyword check-not-false))
(define-syntax %keyword:check-pred (%check-keyword check-pred))
(define-syntax %keyword:check-= (%check-keyword check-=))
(define-syntax %keyword:check-within (%check-keyword check-within))
(define-syntax %keyword:check-regexp-match (%check-keyword check-regexp-match))
(define-syntax %keyword:check-exn (%check-keyword check-exn))
(define-syntax %keyword:check-not-exn (%check-keyword check-not-exn))

;; A check of the program's own is a plain procedure, which takes a message after its parameters.
(define-syntax %keyword:define-check
  (syntax-rules ()
    ((_ (name parameter ...) body ...)
     (define (name parameter ... . message) (%as-test (lambda () body ...))))))

(define-syntax %keyword:define-simple-check
  (syntax-rules ()
    ((_ (name parameter ...) body ...)
     (define (name parameter ... (message #f))
       (%judge (let () body ...) message (lambda () (list "check" (list 'name parameter ...))))))))

(define-syntax %keyword:define-binary-check
  (syntax-rules ()
    ((_ (name actual expected) body ...)
     (%keyword:define-simple-check (name actual expected) body ...))
    ((_ (name related? actual expected))
     (%keyword:define-simple-check (name actual expected) (related? actual expected)))))

;;; Cases

(define (%named-test (name strict) (body strict))
  (%with-running 'name (list (~a name)) body))

(define-syntax %keyword:test-begin
  (syntax-rules ()
    ((_ body ...) (%at-source (%place) (%first-line) %run-test (lambda () (void) body ...)))))

(define-syntax %keyword:test-case
  (syntax-rules ()
    ((_ name body ...) (%named-test name (lambda () (%keyword:test-begin body ...))))))

(define-syntax %test-keyword
  (syntax-rules ()
    ((_ check)
     (syntax-rules ()
       ((_ name . operands) (%keyword:test-case name (check . operands)))))))

(define-syntax %keyword:test-check (%test-keyword %keyword:check))
(define-syntax %keyword:test-equal? (%test-keyword %keyword:check-equal?))
(define-syntax %keyword:test-eqv? (%test-keyword %keyword:check-eqv?))
(define-syntax %keyword:test-eq? (%test-keyword %keyword:check-eq?))
(define-syntax %keyword:test-true (%test-keyword %keyword:check-true))
(define-syntax %keyword:test-false (%test-keyword %keyword:check-false))
(define-syntax %keyword:test-not-false (%test-keyword %keyword:check-not-false))
(define-syntax %keyword:test-pred (%test-keyword %keyword:check-pred))
(define-syntax %keyword:test-= (%test-keyword %keyword:check-=))
(define-syntax %keyword:test-exn (%test-keyword %keyword:check-exn))
(define-syntax %keyword:test-not-exn (%test-keyword %keyword:check-not-exn))

;;; Suites. The body of one runs each time that the suite does.

(define %suite-type (%make-record-type 'test-suite '(name %body)))

(define (test-suite? (candidate strict)) (%record? candidate %suite-type))

(define (%make-suite (name strict) (before strict) (after strict) (body strict))
  (%make-record %suite-type name (lambda () (dynamic-wind before body after))))

(define (make-test-suite name members)
  (%make-suite name void void (lambda () (%for-each %run-member members))))

(define (%run-member (member strict))
  (when (test-suite? member)
    (%with-running 'suites
                   (%strict-cons (~a (%record-ref member %suite-type 0 'run-tests))
                                 (or (%running 'suites) '()))
                   (%record-ref member %suite-type 1 'run-tests))))

(define-syntax %keyword:test-suite
  (syntax-rules (#:before #:after)
    ((_ name #:before before #:after after member ...)
     (%make-suite name before after (lambda () (%suite-member member) ... #t)))
    ((_ name #:before before . members)
     (%keyword:test-suite name #:before before #:after void . members))
    ((_ name #:after after . members)
     (%keyword:test-suite name #:before void #:after after . members))
    ((_ name . members) (%keyword:test-suite name #:before void #:after void . members))))

(define-syntax %suite-member
  (syntax-rules (define define-values define-syntax begin)
    ((_ (define . rest)) (define . rest))
    ((_ (define-values . rest)) (define-values . rest))
    ((_ (define-syntax . rest)) (define-syntax . rest))
    ((_ (begin member ...)) (begin (%suite-member member) ...))
    ((_ member) (%run-member (let () member)))))

(define-syntax %keyword:define-test-suite
  (syntax-rules ()
    ((_ name member ...) (define name (%keyword:test-suite (symbol->string 'name) member ...)))))

;; As in Racket, the summary goes with the failures if there are any, and their number is returned.
(define (run-tests (suite strict) (verbosity 'normal))
  (define tally (vector 0 0 0 (eq? verbosity 'quiet)))
  (unless (or (test-suite? suite) (void? suite)) (%error 'run-tests "expected a suite, got" suite))
  (%with-running 'tally tally (lambda () (%with-running 'case #f (lambda () (%run-member suite)))))
  (let (((unsuccessful strict) (+ (vector-ref tally 1) (vector-ref tally 2))))
    (unless (vector-ref tally 3)
      (fprintf (%current-port (if (= unsuccessful 0) 1 2))
               "~a success(es) ~a failure(s) ~a error(s) ~a test(s) run\n"
               (vector-ref tally 0) (vector-ref tally 1) (vector-ref tally 2)
               (+ (vector-ref tally 0) unsuccessful)))
    unsuccessful))
