;;; `trace` and `untrace`, in MIT Scheme's format or, after (require racket/trace), in Racket's.
;;; The name is assigned a procedure that reports each call, which forces its operands and result.

(define-syntax %keyword:trace
  (syntax-rules ()
    ((_ name ...) (begin (set! name (%traced %call-in-mit-style 'name name)) ...))))

(define-syntax %racket-trace:trace
  (syntax-rules ()
    ((_ name ...) (begin (set! name (%traced %call-in-racket-style 'name name)) ...))))

(define-syntax %racket-trace:trace-define
  (syntax-rules ()
    ((_ (name . formals) body ...)
     (define name (%traced %call-in-racket-style 'name (lambda formals body ...))))))

(define-syntax %keyword:untrace
  (syntax-rules ()
    ((_ name ...) (begin (set! name (%untraced name)) ...))))

;; Maps each tracing procedure to the procedure that it wraps.
(define %originals (make-strong-eqv-hash-table))

(define (%untraced (procedure strict)) (hash-table-ref/default %originals procedure procedure))

(define (%traced (call strict) (name strict) (procedure strict))
  (define original (%force (%untraced (%checked-procedure 'trace procedure))))
  (define (traced . operands) (call name original (%forced-list name operands)))
  (hash-table-set! %originals traced original)
  traced)

(define (%call-in-mit-style (name strict) (procedure strict) (operands strict))
  (define (report (opening strict))
    (fresh-line)
    (printf "[~a#[compound-procedure ~a]" opening name)
    (unless (null? operands) (printf "\n    Args: ~a" (%printed write operands "\n          ")))
    (printf "]\n"))
  (report "Entering ")
  (let (((result strict) (%apply procedure operands)))
    (report (format "~s\n      <== " result))
    result))

;; A tail call keeps the level of the call that it replaces, so an iterative process stays flat.
;; The innermost call is a vector of its level, and the depth of the stack when it began.
(define (%call-in-racket-style (name strict) (procedure strict) (operands strict))
  (define depth (%stack-depth name))
  (define binding (assq 'trace (%dynamic 1)))
  (define is-tail (and binding (= depth (vector-ref (cdr binding) 1))))
  (define level (if binding (+ (vector-ref (cdr binding) 0) (if is-tail 0 1)) 0))
  (define call (vector level #f))
  (define (indent (mark strict))
    (define marks (string mark " " mark " " mark " " mark " " mark " "))
    (display (if (< level 10)
                 (string-head marks (+ level 1))
                 (string (string-head marks 7) "[" level "] "))))
  (define (run)
    (vector-set! call 1 (%stack-depth name))
    (%apply procedure operands))
  (indent ">")
  (%print-call (cons name operands) (%current-port 1))
  (newline)
  (if is-tail
      (%apply procedure operands)
      (let (((result strict) (%extend-dynamic 1 (%strict-cons 'trace call) run)))
        (indent "<")
        (%racket:println result)
        result)))
