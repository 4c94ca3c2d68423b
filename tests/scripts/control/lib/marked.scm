(define k #f)
(display (call/cc (lambda (c) (set! k c) 1)))
(display " rest")
