;; Each step uses a hash table or a string port that it has just made.
;; live: 6
(define (sum f n) (let loop ((i 1) (total 0)) (if (> i n) total (loop (+ i 1) (+ total (f i))))))

(define (distinct n)
  (let ((seen (make-hash-table)))
    (do ((k n (quotient k 100))) ((= k 0)) (hash-table-update!/default seen (remainder k 10) 1+ 0))
    (hash-table-size seen)))
(define (in-hash n)
  (define seen (make-hash))
  (for ((k (list 1 (remainder n 3)))) (hash-update! seen k add1 0))
  (hash-ref seen 1))
(define (emit item port) (write item port) (write-char #\, port))
(define (width n)
  (let ((port (open-output-string)))
    (emit n port)
    (display "!" port)
    (string-length (get-output-string port))))
(define (lent-width n) (string-length (call-with-output-string (lambda (port) (display n port)))))
(define (parsed n) (let ((port (open-input-string "12 3"))) (read-char port) (read port)))
(define (counted n table)
  (if (= n 0)
      (hash-table-ref table 'count)
      (counted (- n 1)
               (let ((copy (hash-table-copy table))) (hash-table-update! copy 'count 1+) copy))))

(sum distinct 150000)
; => 398311
(sum in-hash 150000)
; => 200000
(sum width 150000)
; => 1088895
(sum lent-width 150000)
; => 788895
(sum parsed 150000)
; => 300000
(counted 150000 (alist->hash-table '((count . 0))))
; => 150000
