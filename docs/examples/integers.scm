;; Infinite lists defined in terms of themselves, as in SICP 4.2.3. `cons` delays its operands, so
;; no special form is needed. See the cycles with `--graph integers.svg`.

(define (add-lists xs ys)
  (cons (+ (car xs) (car ys))
        (add-lists (cdr xs) (cdr ys))))

(define ones (cons 1 ones))
(define integers (cons 1 (add-lists ones integers)))

(list-ref integers 2)  ; => 3
