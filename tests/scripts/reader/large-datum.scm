;; `read` takes little more than its result does, so a datum that fits the heap can be read.
;; flags: --strategy value --max-heap 16M
;; stress: no
(define (repeated text count)
  (let ((port (open-output-string)))
    (write-char #\( port)
    (do ((left count (- left 1))) ((= left 0)) (write-string text port))
    (write-char #\) port)
    (open-input-string (get-output-string port))))
(length (read (repeated "7 " 150000))) ; => 150000
(list-tail (read (repeated "#1=(a #(#1# #u8(2)) . #1#)" 2)) 1) ; => (#0=(a #(#0# #u8(2)) . #0#))
(let ((both (read (open-input-string "(#0=(a) #1=#0# #1#)"))))
  (eq? (car both) (caddr both))) ; => #t
