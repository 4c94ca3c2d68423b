;; A macro that never finishes meets a limit.
;; exit: 3
;; stderr: expands without end
(define-syntax again (syntax-rules () ((_) (again))))
(again)
