;; With strict pairs, every call is made at once, from left to right.
;; flags: --strategy value
;; flags: --pairs strict
(define (noted n) (display n) (list n))
(define results
  (list (map noted '(1 2)) (filter noted '(3 4)) (append-map noted '(5 6)) (list-tabulate 2 noted)))
; => 12345601
