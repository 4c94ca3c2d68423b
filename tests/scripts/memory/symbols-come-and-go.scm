;; Each way of making symbols makes far more than the heap could hold at once.
;; flags: --max-heap 16M
;; stress: no
(define (repeat make)
  (let loop ((count 0))
    (when (< count 150000)
      (! (make (number->string count)))
      (loop (+ count 1)))))
(repeat string->symbol)
(repeat string->uninterned-symbol)
(repeat (lambda (text) (gensym)))
(repeat (lambda (text) (symbol-append 'item- (string->symbol text))))
(repeat (lambda (text) (read (open-input-string (string-append "quick" text " ")))))
(repeat (lambda (text) (read (open-input-string (string-append "|slow " text "|")))))
(define table (make-strong-eqv-hash-table))
(repeat (lambda (text)
          (hash-table-set! table (string->symbol text) #t)
          (hash-table-delete! table (string->symbol text))))
(hash-table-count table) ; => 0
