(define (for a b) (+ a b))
(define (local items item) (cons item items))
