;; A cycle that the program or the reader made gets a datum label. Mere sharing needs write-shared.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define ring (list 1 2 3))
(set-cdr! (cddr ring) (cdr ring))
ring ; => (1 . #0=(2 3 . #0#))
(define box (vector 0))
(vector-set! box 0 box)
(displayln (list box box)) ; => (#0=#(#0#) #0#)
(define-record-type node (make-node next) node? (next next set-next!))
(define loop (make-node #f))
(set-next! loop loop)
loop ; => #0=#<node next: #0#>
(map identity (list ring)) ; => ((1 . #0=(2 3 . #0#)))
(define part (list 'x))
(list part part) ; => ((x) (x))
(write-shared (map identity (list part part))) ; => (#0=(x) #0#)
