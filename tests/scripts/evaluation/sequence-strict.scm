;; flags: --sequence strict
(define (statement x) x 'end)
(statement (display "forced"))
; => forced
; => end
(define (definition x) (define y x) 'end)
(definition (display "forced")) ; => end
