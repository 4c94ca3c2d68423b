;;; Racket's small forms, exceptions and procedures, and its ways to print.
;;; A name with a prefix is a variant; see src/expand/dialect.rs.

;;; Forms

(define-syntax %keyword:letrec-values
  (syntax-rules ()
    ((_ ((formals expression) ...) body more ...)
     (let () (define-values formals expression) ... (let () body more ...)))))

(define-syntax %keyword:let/cc
  (syntax-rules ()
    ((_ name body more ...) (call/cc (lambda (name) body more ...)))))

(define-syntax %keyword:let/ec %keyword:let/cc)

(define-syntax %keyword:begin0
  (syntax-rules ()
    ((_ first more ...) (let (((result strict) first)) more ... result))))

(define-syntax %keyword:local
  (syntax-rules ()
    ((_ (definition ...) body more ...) (let () definition ... (let () body more ...)))))

(define-syntax %racket:thunk
  (syntax-rules ()
    ((_ body more ...) (lambda () body more ...))))

;; In Lazy Racket these are procedures too.
(define (%lazy-procedure:if test consequent alternative) (if test consequent alternative))
(define (%lazy-procedure:and . tests) (%every identity tests))
(define (%lazy-procedure:or . tests) (%any identity tests))

;; Lazy Racket's `values` delays even one operand. Ours returns that operand, which `let-values` must
;; force to count the values. So a binding of one name to `(values x)` is given a second value.
(define-syntax %lazy:let-values
  (syntax-rules ()
    ((_ bindings body more ...) (%padding-values let-values bindings () body more ...))))

(define-syntax %lazy:let*-values
  (syntax-rules ()
    ((_ bindings body more ...) (%padding-values let*-values bindings () body more ...))))

(define-syntax %padding-values
  (syntax-rules (values)
    ((_ keyword () done . body) (keyword done . body))
    ((_ keyword (((name) (values only)) . others) (done ...) . body)
     (%padding-values keyword others (done ... ((name spare) (values only #f))) . body))
    ((_ keyword (binding . others) (done ...) . body)
     (%padding-values keyword others (done ... binding) . body))))

(define-syntax %lazy:define-values
  (syntax-rules (values)
    ((_ (name) (values only)) (%lazy:define name only))
    ((_ formals expression) (define-values formals expression))))

;; After (require lazy/force) in a strict program, where what is delayed is a promise.
(define %lazy-force:! force)

;;; Exceptions

(define-syntax %keyword:with-handlers
  (syntax-rules ()
    ((_ ((test handler) ...) body more ...)
     (%with-handlers (%strict-list (%strict-cons test handler) ...) (lambda () body more ...)))))

(define (%with-handlers (clauses strict) (body strict))
  (%guard body
          (lambda (condition reraise)
            (define clause (find (lambda ((clause strict)) ((car clause) condition)) clauses))
            (if clause ((cdr clause) condition) (reraise)))))

;; Racket's (error 'who "template ~a" value) formats its message.
(define (%racket:error (first strict) . others)
  #;(effects)
  (cond ((not (symbol? first)) (%apply error (%spine-cons first others)))
        ((null? others) (error (string "error: " first)))
        ((and (string? (car others)) (string-index (car others) #\~))
         (error first (%apply format others)))
        (else (%apply error (%spine-cons first others)))))

(define raise-user-error %racket:error)

(define (raise-argument-error (who strict) (expected strict) given)
  (error who (string "expected " expected ", got") given))

(define exn? error-object?)
(define exn:fail? error-object?)
(define exn:fail:filesystem? file-error?)
(define exn:fail:read? read-error?)
(define (exn:fail:contract? (candidate strict)) (%error-of-kind? candidate 'error))

(define (exn:fail:contract:divide-by-zero? (candidate strict))
  (and (error-object? candidate) (substring? "division by zero" (error-object-message candidate))))

(define (exn-message (condition strict))
  (define message (%error-field 'exn-message condition 1))
  (define irritants (%map ~v (error-object-irritants condition)))
  (string-join (if (string-null? message) irritants (cons message irritants))))

;;; Numbers and procedures

(define exact-round round->exact)
(define exact-floor floor->exact)
(define exact-ceiling ceiling->exact)
(define exact-truncate truncate->exact)
(define (random-integer (bound strict)) (random bound))
(define (random-real) (random))
(define quotient/remainder truncate/)
(define stream-take stream-head)
(define natural? exact-nonnegative-integer?)
(define current-seconds current-time)

(define (sgn (number strict))
  (define sign (cond ((positive? number) 1) ((negative? number) -1) (else number)))
  (if (exact? number) sign (inexact sign)))

;; Rounds the exact value of `number`, a half to the even digit.
(define (real->decimal-string (number strict) (places 2))
  (unless (rational? number) (%error 'real->decimal-string "expected a finite number, got" number))
  (let* (((scale strict) (expt 10 (%checked-count 'real->decimal-string places)))
         ((digits strict) (round (* (abs (exact number)) scale))))
    (string (if (or (negative? number) (eqv? number -0.0)) "-" "")
            (quotient digits scale)
            "."
            (string-tail (number->string (+ scale (remainder digits scale))) 1))))

(define const constantly)
(define (xor one other) (if one (and (not other) one) other))
(define (negate test) (lambda operands (not (%apply test operands))))
(define (curry procedure . first) (lambda later (apply procedure (%append first later))))
(define (curryr procedure . last) (lambda earlier (apply procedure (%append earlier last))))

;;; Strings

(define (string-contains? (text strict) (part strict)) (substring? part text))
(define (%racket:string-prefix? (text strict) (prefix strict)) (string-prefix? prefix text))
(define (%racket:string-suffix? (text strict) (suffix strict)) (string-suffix? suffix text))

(define (%pieces-between who (text strict) (separator strict))
  (define (from (start strict))
    (define end (string-search-forward separator text start))
    (if end
        (%strict-cons (substring text start end) (from (+ end (string-length separator))))
        (list (string-tail text start))))
  (cond ((regexp? separator) (%gaps text (%matches who separator 'all text 0 #f) 0 #f))
        ((string-null? (%checked-string who separator)) (%map string (string->list text)))
        (else (from 0))))

(define (string-replace (text strict) (old strict) (new strict))
  (string-join (%pieces-between 'string-replace text old) new))

(define string-split
  (case-lambda
    (((text strict))
     (define (blank (character strict)) (if (char-whitespace? character) #\space character))
     (remove string-null? (%pieces-between 'string-split (string-map blank text) " ")))
    (((text strict) (separator strict))
     (define (trimmed (pieces strict))
       (if (and (pair? pieces) (string-null? (car pieces))) (cdr pieces) pieces))
     (reverse (trimmed (reverse (trimmed (%pieces-between 'string-split text separator))))))))

(define (%printed (show strict) (items strict) (separator strict))
  #;(effects compares)
  (define (text item) (%written-text (lambda ((port strict)) (show item port))))
  (string-join (%map text items) separator))

(define (~a . items) #;(effects compares) (%printed display items ""))
(define (~s . items) #;(effects compares) (%printed write items " "))
(define (~v . items) #;(effects compares) (%printed %racket:print items " "))

;;; Printing. Outside Racket's own files, `print` is `write`, as under `#lang sicp`.

(define print write)

;; Programs set these to print as `#lang sicp` does, which is how pairs always print here.
(define (print-as-expression . setting) (if (null? setting) #f (if #f #f)))
(define print-mpair-curly-braces print-as-expression)
(define print-pair-curly-braces print-as-expression)

(define println write-line)
(define writeln write-line)

(define (fprintf (port strict) (template strict) . items)
  (%format 'fprintf (%checked-output 'fprintf port) template items))

(define (eprintf (template strict) . items) (%format 'eprintf (%current-port 2) template items))

;; Whether a quote mark and `write` would give `datum` back. A long search counts as a yes.
(define (%quotable? (datum strict))
  (define (search (datum strict) (fuel strict))
    (cond ((= fuel 0) 0)
          ((pair? datum)
           (let (((left strict) (search (car datum) (- fuel 1))))
             (and left (search (cdr datum) left))))
          ((vector? datum) (search (vector->list datum) (- fuel 1)))
          ((or (box? datum) (hash? datum)) (search (%visible-parts datum) (- fuel 1)))
          (else (and (not (%transparent? datum)) fuel))))
  (or (pair? (car (%cycles datum #f))) (search datum 100000)))

(define (%needs-quote? (datum strict))
  (or (symbol? datum) (null? datum) (pair? datum) (vector? datum) (%transparent? datum)))

;; The name of a procedure that would make `datum`, and its operands.
(define (%construction (datum strict))
  (cond ((list? datum) (cons 'list datum))
        ((pair? datum) (list 'cons (car datum) (cdr datum)))
        ((vector? datum) (cons 'vector (vector->list datum)))
        ((hash? datum) (cons 'hash (concatenate (hash-map datum list))))
        (else (cons (%record-type-name (%record-type-of datum)) (%visible-parts datum)))))

;; Writes a call, with each operand as an expression.
(define (%print-call (call strict) (port strict))
  (%write-text (string "(" (car call)) port)
  (%for-each (lambda (operand) (%write-text " " port) (%racket:print operand port)) (cdr call))
  (%write-text ")" port))

(define (%racket:print (datum strict) (port (%current-port 1)))
  #;(effects output)
  (%checked-output 'print port)
  (cond ((%quotable? datum)
         (when (%needs-quote? datum) (%write-text "'" port))
         (write datum port))
        (else (%print-call (%construction datum) port))))

(define (%racket:println (datum strict) (port (%current-port 1)))
  (%racket:print datum port)
  (newline port))

;; A list that does not fit on its line gets a line for each element.
(define (%print-in-lines (show strict) (datum strict) (port strict) (column strict))
  #;(effects output)
  (define (lay-out (datum strict) (column strict) (closers strict))
    (define text (%printed show (list datum) ""))
    (if (and (> (+ column (string-length text) closers) 79) (pair? datum) (list? datum))
        (lines datum "(" (+ column 1) closers)
        (%write-text text port)))
  (define (lines (items strict) (before strict) (column strict) (closers strict))
    (%write-text before port)
    (lay-out (car items) column (if (null? (cdr items)) (+ closers 1) 0))
    (if (null? (cdr items))
        (%write-text ")" port)
        (lines (cdr items) (string "\n" (make-string column #\space)) column closers)))
  (%checked-output 'pretty-print port)
  (if (pair? (car (%cycles (%deep-force datum) #f))) (show datum port) (lay-out datum column 0))
  (newline port))

(define (pretty-print datum (port (%current-port 1))) (%print-in-lines write datum port 0))
(define (pretty-display datum (port (%current-port 1))) (%print-in-lines display datum port 0))
(define pretty-write pretty-print)

(define (%racket:pretty-print (datum strict) (port (%current-port 1)))
  (cond ((and (pair? datum) (%quotable? datum))
         (%write-text "'" (%checked-output 'pretty-print port))
         (%print-in-lines write datum port 1))
        (else (%racket:println datum port))))
