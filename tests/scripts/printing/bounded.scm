;; A result is cut in length and in depth. `display` is not.
;; flags: --print-length 3
(iota 3) ; => (0 1 2)
(map iota (iota 4 2)) ; => ((0 1) (0 1 2) (0 1 2 ...) ...)
(cons* 1 2 3 4) ; => (1 2 3 . 4)
(vector 1 2 3 4) ; => #(1 2 3 ...)
(define (nest) (list (nest)))
(nest) ; => ((((((((((((((((((((...))))))))))))))))))))
(display (iota 5)) ; => (0 1 2 3 4)
