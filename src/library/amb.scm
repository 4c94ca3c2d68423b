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
