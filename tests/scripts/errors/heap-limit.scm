;; A limit ends the program: no handler sees it.
;; flags: --max-heap 16M --strategy need
;; flags: --max-heap 16M --strategy value
;; stress: no
;; exit: 3
;; stderr: --max-heap
(define (hoard items) (if (null? items) items (hoard (cons 0 items))))
'started ; => started
(guard (condition (#t 'handled)) (hoard '(0)))
