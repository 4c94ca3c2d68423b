;; The steps write only their own copies, while another vector is really shared.
;; live: 6
(define log (vector 0))
(define (note!) (vector-set! log 0 (+ (vector-ref log 0) 1)))
(define (step v) (let ((w (vector-copy v))) (vector-set! w 0 (+ (vector-ref v 0) 1)) w))
(define (run n v) (note!) (if (= n 0) v (run (- n 1) (step v))))
(run 400000 (vector 0))
; => #(400000)
log
; => #(400001)
