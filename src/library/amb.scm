;;; `amb` (SICP 4.3), by continuations, as `#lang sicp` has it.

;; Holds the choices that have alternatives left, latest first. Each is a continuation and a list of
;; procedures. They outlive a top-level form, so a bare (amb) asks the last form for another value.
(define %open-choices (vector '()))

(define-syntax %keyword:amb
  (syntax-rules ()
    ((_ alternative ...) (%amb (%strict-list (lambda () alternative) ...)))))

(define (%amb (alternatives strict))
  (define (choose (resume strict))
    (%next-alternative (%strict-cons (%strict-cons resume alternatives)
                                     (vector-ref %open-choices 0))))
  (if (null? alternatives)
      (%next-alternative (vector-ref %open-choices 0))
      (begin (when (%thunks?) (%warn-of-thunks)) ((call/cc choose)))))

(define %warned-of-thunks (vector #f))

(define (%warn-of-thunks)
  (unless (vector-ref %warned-of-thunks 0)
    (vector-set! %warned-of-thunks 0 #t)
    (eprintf "warning: `amb` can miss answers when operands are delayed, since backtracking ~a\n"
             "does not undo their values; run with `--strategy value`, or use `#lang sicp`")))

(define (%next-alternative (choices strict))
  (when (null? choices) (%raise-fault 'error "amb tree exhausted" '()))
  (let* (((resume strict) (car (car choices)))
         ((alternatives strict) (cdr (car choices)))
         ((later strict) (cdr alternatives)))
    (vector-set! %open-choices 0
                 (if (null? later)
                     (cdr choices)
                     (%strict-cons (%strict-cons resume later) (cdr choices))))
    (resume (car alternatives))))

;; After (require amb): the stream of all the values of a search. The search has choices of its own,
;; and each element resumes it.
(define-syntax %amb:in-amb
  (syntax-rules ()
    ((_ body more ...) (%values-of-search (lambda () body more ...)))))

(define (%values-of-search (search strict))
  ;; The continuation of whoever asked last. It takes a value and the choices that are left, or #f.
  (define asker (vector #f))
  (define (succeed)
    (let (((value strict) (search)))
      ((vector-ref asker 0) (%strict-cons value (vector-ref %open-choices 0)))))
  (define (start)
    (vector-set! %open-choices 0 '())
    (%amb (%strict-list succeed (lambda () ((vector-ref asker 0) #f)))))
  (define (from (resume strict))
    (let* (((outer strict) (vector-ref %open-choices 0))
           ((found strict) (call/cc (lambda (return) (vector-set! asker 0 return) (resume)))))
      (vector-set! %open-choices 0 outer)
      (if found
          (cons-stream (car found) (from (lambda () (%next-alternative (cdr found)))))
          '())))
  (from start))
