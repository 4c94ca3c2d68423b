;;; What the Rust API and the prompt's `,walk` ask of the library. Each result is forced.

(define (%host-call (procedure strict) (operands strict)) (%force (%apply procedure operands)))

;; The body of each procedure that the host defines.
(define (%host-primitive (number strict) (operands strict))
  (%call-host number (%forced-elements operands)))

;; A host walks lists, streams and the program's own pairs alike.
(define (%host-list (items strict))
  (cond ((or (null? items) (pair? items) (%program-pair? items)) items)
        ((promise? items) (%host-list (force items)))
        (else (%error 'elements "expected a list or a stream, got" items))))

(define (%host-first (pair strict)) (%force (if (pair? pair) (car pair) (%program-car pair))))
(define (%host-rest (pair strict)) (%host-list (if (pair? pair) (cdr pair) (%program-cdr pair))))

(define (%host-text (value strict) (longest strict))
  (define port (open-output-string))
  (%write-bounded value port longest)
  (get-output-string port))

;;; `,walk` also takes the streams of SRFI 41, and those of a program that has the book's `delay`,
;;; whose tails are procedures.

(define (%walk-start (items strict))
  (cond ((or (null? items) (pair? items) (%program-pair? items)) items)
        ((promise? items) (%walk-start (force items)))
        ((%srfi-41:stream? items)
         (%even-case 'walk items
           (() '())
           ((element . tail) (%strict-cons (force element) tail))))
        (else (%error 'walk "expected a list or a stream, got" items))))

(define (%walk-on (pair strict))
  (define tail (%force (if (pair? pair) (cdr pair) (%program-cdr pair))))
  (%walk-start (if (and (procedure? tail) (not (%program-pair? tail))) (tail) tail)))

(define (%walk-text (pair strict) (longest strict)) (%host-text (%host-first pair) longest))
