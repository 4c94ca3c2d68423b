;; The names in a datum count against the heap's limit while it is being read.
;; flags: --strategy value --max-heap 16M
;; stress: no
;; exit: 3
;; stderr: out of memory
(define port (open-output-string))
(do ((number 0 (+ number 1))) ((= number 80000))
  (write-string (if (= number 0) "(n" " n") port)
  (write number port))
(display "written") ; => written
(read (open-input-string (get-output-string port)))
