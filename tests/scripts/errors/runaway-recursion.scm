;; flags: --max-heap 32M --strategy need
;; flags: --max-heap 32M --strategy value
;; stress: no
;; exit: 3
;; stderr: recursion
(define (descend) (not (descend)))
'started ; => started
(descend)
