#lang s-exp racket/base
;; Under a `#lang` line, each of the three marks ends a name.
(list' one'two) ; => (one two)
(let ((b 2)) `(a, b)) ; => (a 2)
