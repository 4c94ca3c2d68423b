;; String ports that are never closed are collected.
;; flags: --strategy value --max-heap 64M
;; stress: no
(define text (make-string 1000 #\a))
(do ((n 0 (+ n 1))) ((= n 100000) 'done) (write-string text (open-output-string))) ; => done
