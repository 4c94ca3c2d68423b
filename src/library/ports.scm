;;; The current ports, and the procedures that lend a port to another procedure.
;;;
;;; The result of that procedure, the *borrower*, is forced before the port is closed or read. Otherwise
;;; a pending (read port) would find the port closed.

(define (%port-parameter who (key strict) (fits? strict) (complaint strict))
  (%make-parameter key
                   (lambda ((port strict)) (if (fits? port) port (%error who complaint port)))
                   (lambda () (%current-port key))))

(define current-input-port
  (%port-parameter 'current-input-port 0 input-port? "expected an input port, got"))

(define current-output-port
  (%port-parameter 'current-output-port 1 output-port? "expected an output port, got"))

(define current-error-port
  (%port-parameter 'current-error-port 2 output-port? "expected an output port, got"))

(define read
  #;(model takes-input)
  (case-lambda
    (() (read (%current-port 0)))
    (((port strict))
     (if (and (input-port? port) (textual-port? port))
         (%read port)
         (%error 'read "expected a textual input port, got" port)))))

(define fresh-line
  (case-lambda
    (() (%fresh-line (%current-port 1)))
    (((port strict)) (%fresh-line (%checked-output 'fresh-line port)))))

(define flush-output flush-output-port)

(define (call-with-port (port strict) (borrower strict))
  (define result
    (if (port? port)
        (%force (borrower port))
        (%error 'call-with-port "expected a port, got" port)))
  (close-port port)
  result)

(define (call-with-input-file (name strict) (borrower strict))
  (call-with-port (open-input-file name) borrower))

;; The borrower is checked first, since opening the file empties it.
(define (call-with-output-file (name strict) (borrower strict))
  (%checked-procedure 'call-with-output-file borrower)
  (call-with-port (open-output-file name) borrower))

(define (call-with-input-string (text strict) (borrower strict))
  (define port (open-input-string text))
  (borrower port))

;; A speculation that gets to the end has had no effect, so nothing else can have the port yet.
(define (call-with-output-string (borrower strict))
  (define port (open-output-string))
  (borrower port)
  (if (%ahead?)
      (let (((text strict) (get-output-string (%own port))))
        (%disown port)
        text)
      (get-output-string port)))

;; A borrower that runs `thunk` with the port as the current one of that `key`.
(define (%as-current who (key strict) (thunk strict))
  (%checked-procedure who thunk)
  (lambda ((port strict)) (%extend-dynamic 1 (%strict-cons key port) thunk)))

(define (with-input-from-file (name strict) (thunk strict))
  (call-with-input-file name (%as-current 'with-input-from-file 0 thunk)))

(define (with-output-to-file (name strict) (thunk strict))
  (call-with-output-file name (%as-current 'with-output-to-file 1 thunk)))

(define (with-input-from-string (text strict) (thunk strict))
  (call-with-input-string text (%as-current 'with-input-from-string 0 thunk)))

(define (with-output-to-string (thunk strict))
  (call-with-output-string (%as-current 'with-output-to-string 1 thunk)))

(define (write-to-string (datum strict))
  #;(effects)
  (%written-text (lambda ((port strict)) (write datum port))))
