;; A result is written on a fresh line. Definitions and unspecified values print nothing.
;; flags: --print-length 3
(define x "text")
(if #f #f)
(display x) ; => text
x ; => "text"
(define ones (cons 1 ones))
ones ; => (1 1 1 ...)
ones ; => (1 1 1 ...)
(list 1 2 3) ; => (1 2 3)
(display (take ones 5)) ; => (1 1 1 1 1)
