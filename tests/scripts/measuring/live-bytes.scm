;; `heap-live-bytes` sees what is kept and what is let go.
(define kept #f)
(define before (heap-live-bytes))
(define (gained) (round (/ (- (heap-live-bytes) before) 8000)))
(set! kept (make-vector 10000 0))
(gained)             ; => 10
(vector-length kept) ; => 10000
(set! kept #f)
(gained)             ; => 0
