;; A knot tied by laziness prints the same before and after it is walked, mutation or not.
;; flags: --print-length 3
(define ones (cons 1 ones))
(define holder (list 0))
(set-car! holder ones)
holder ; => ((1 1 1 ...))
(list-ref ones 5) ; => 1
holder ; => ((1 1 1 ...))
ones ; => (1 1 1 ...)
