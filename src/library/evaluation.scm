;;; Running code that was made or found at run time, and what the compiler itself calls.

;; There is one top level, and every environment names it.
(define system-global-environment 'global-environment)
(define user-initial-environment system-global-environment)
(define (interaction-environment) system-global-environment)
(define nearest-repl/environment interaction-environment)
(define (scheme-report-environment . version) system-global-environment)
(define null-environment scheme-report-environment)
(define (environment . libraries) system-global-environment)

(define eval
  (case-lambda
    (((expression strict)) (%run-in-order (%expand (%deep-force expression))))
    (((expression strict) (environment strict))
     (unless (eq? environment system-global-environment)
       (%error 'eval "expected an environment, got" environment))
     (eval expression))))

(define (%run-in-order (steps strict))
  (cond ((null? steps) (if #f #f))
        ((null? (cdr steps)) ((car steps)))
        (else ((car steps)) (%run-in-order (cdr steps)))))

;; Each form is expanded only when those before it have run, since they may define its macros.
(define (load (path strict) . environment)
  (define binding (assq 'load (%dynamic 1)))
  (define depth (if binding (+ (cdr binding) 1) 1))
  (define (run (forms strict))
    (when (pair? forms)
      (%run-in-order (%expand-form (car forms)))
      (run (cdr forms))))
  (%extend-dynamic 1 (%strict-cons 'load depth) (lambda () (run (%read-source path depth)))))

;;; Pairs as procedures (SICP exercises 4.33 and 4.34)

(define (%apply-pair (pair strict) (receiver strict))
  (define head (car pair))
  (define tail (cdr pair))
  (receiver head tail))

(define (%program-pair? (candidate strict))
  (and (procedure? candidate) (%is-program-pair candidate)))

(define (%program-car (pair strict)) ((%program-global 'car) pair))
(define (%program-cdr (pair strict)) ((%program-global 'cdr) pair))

;; For a rest parameter that takes its operands by value from a caller that delayed them.
(define (%forced-elements (items strict))
  (if (null? items)
      items
      (%strict-cons (car items) (%forced-elements (cdr items)))))
