#lang sicp
;; A module's own macro, or a procedure with a keyword's name, holds above its definition too.
(define (both) (list (twice (display "*")) (let-values '(1 2))))
(define-syntax twice (syntax-rules () ((_ e) (begin (once e) (once e) 'done))))
(define-syntax-rule (once e) e)
(define (let-values bindings) (cadr bindings))
(both)
; => **
; => (done 2)
;; A macro that is defined twice changes where each definition stands.
(define-syntax-rule (which) 'first)
(which) ; => first
(define-syntax-rule (which) 'second)
(which) ; => second
