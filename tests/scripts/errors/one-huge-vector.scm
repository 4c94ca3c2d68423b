;; flags: --max-heap 16M
;; exit: 3
;; stderr: --max-heap
(vector-length (make-vector 10000000 0))
