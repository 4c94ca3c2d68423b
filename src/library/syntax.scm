;;; The derived forms that are rare enough to be macros. The common ones are in src/expand.

;;; Multiple values

(define-syntax receive
  (syntax-rules ()
    ((_ formals expression body more ...)
     (call-with-values (lambda () expression) (lambda formals body more ...)))))

(define-syntax let*-values
  (syntax-rules ()
    ((_ () body more ...)
     (let () body more ...))
    ((_ ((formals expression) binding ...) body more ...)
     (receive formals expression (let*-values (binding ...) body more ...)))))

(define-syntax let-values
  (syntax-rules ()
    ((_ ((formals expression)) body more ...)
     (receive formals expression body more ...))
    ((_ ((formals expression) ...) body more ...)
     (%let-values ((formals expression) ...) () (let () body more ...)))))

;; Closes over every expression before any of the formals is in scope.
(define-syntax %let-values
  (syntax-rules ()
    ((_ () closed body)
     (let*-values closed body))
    ((_ ((formals expression) binding ...) (closed ...) body)
     (let (((producer strict) (lambda () expression)))
       (%let-values (binding ...) (closed ... (formals (producer))) body)))))

(define-syntax define-values
  (syntax-rules ()
    ((_ (name ...) expression)
     (%define-values (name ...) (name ...) expression))
    ((_ (name ... . rest) expression)
     (%define-values (name ... . rest) (name ... rest) expression))))

(define-syntax %define-values
  (syntax-rules ()
    ((_ formals (name ...) expression)
     (begin
       (define select (receive formals expression (lambda (pick) (pick name ...))))
       (define name (select (lambda (name ...) name)))
       ...))))

;;; The dynamic environment

(define-syntax parameterize
  (syntax-rules ()
    ((_ ((parameter value) ...) body more ...)
     (%parameterize (%strict-list parameter ...)
                    (%strict-list value ...)
                    (lambda () body more ...)))))

(define-syntax %strict-list
  (syntax-rules ()
    ((_) '())
    ((_ first rest ...) (%strict-cons first (%strict-list rest ...)))))

(define-syntax guard
  (syntax-rules (else)
    ((_ (condition clause ... (else result ...)) body more ...)
     (%guard (lambda () body more ...)
             (lambda (condition reraise) (cond clause ... (else result ...)))))
    ((_ (condition clause ...) body more ...)
     (%guard (lambda () body more ...)
             (lambda (condition reraise) (cond clause ... (else (reraise))))))))

;; Every value is computed before any variable changes. The temporaries are defined, not bound by `let`,
;; because a delayed (+ x 1) would read the new x.
(define-syntax fluid-let
  (syntax-rules ()
    ((_ () body more ...)
     (let () body more ...))
    ((_ ((name value) binding ...) body more ...)
     (let ()
       (define other value)
       (define (exchange)
         (define current name)
         (set! name other)
         (set! other current))
       (fluid-let (binding ...)
         (dynamic-wind exchange (lambda () body more ...) exchange))))))

;;; Other Schemes' spellings

(define-syntax define-integrable define)

(define-syntax define-syntax-rule
  (syntax-rules ()
    ((_ (name . pattern) template)
     (define-syntax name (syntax-rules () ((_ . pattern) template))))))
