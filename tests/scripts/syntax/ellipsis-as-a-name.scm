;; `...` and `_` are names like any other.
(define-library (words) (import (scheme base)) (export (rename ... etc) _))
(import (words))
(define-syntax all (syntax-rules () ((_ _ item etc) '(item etc))))
(all 1 2 3) ; => (2 3)
(let ((... 0) (_ 0))
  (let-syntax ((m (syntax-rules () ((m _ ...) '(... _)))))
    (m 1 2))) ; => (2 1)
