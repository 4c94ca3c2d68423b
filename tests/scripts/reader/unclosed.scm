;; Indentation finds the parenthesis that was left open.
;; exit: 1
;; stderr: unclosed parenthesis
;; stderr: unclosed.scm:7:8
'before ; => before
(define (f x)
  (let ((y 1)
    (+ x y)))
(f 1)
