;; flags:
;; flags: --strategy value
;; The call was compiled when no parameter was declared `lazy`.
(define (run text) (eval (read (open-input-string text))))
(define (pass make)
  (let (((twice strict) (run "(lambda ((x lazy)) (+ x x))")))
    (twice (make))))
(pass (lambda () (display "*") 1)) ; => **
; => 2
