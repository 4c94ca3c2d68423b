;; Symbols that are kept count against the limit, and the error names them.
;; flags: --max-heap 16M --strategy value
;; exit: 3
;; stderr: % was symbols
;; stress: no
(define prefix (make-string 2000 #\s))
(define (hoard count symbols)
  (if (= count 50000)
      (length symbols)
      (hoard (+ count 1) (cons (string->symbol (string prefix count)) symbols))))
(hoard 0 '())
