;; A string port counts its old store and its new one against the heap limit.
;; flags: --max-heap 16M
;; stress: no
(define port (open-output-string))
(define piece (make-string 4096 #\a))
(do ((count 0 (+ count 1))) ((= count 1100)) (write-string piece port))
;; exit: 3
;; stderr: out of memory
