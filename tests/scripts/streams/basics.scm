;; The streams of SICP 3.5.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define (from (n strict)) (cons-stream n (from (+ n 1))))
(define naturals (from 0))
(list (stream-car naturals) (stream-first (stream-rest naturals)) (stream-ref naturals 4))
; => (0 1 4)
(map stream-pair? (list naturals '(1) the-empty-stream)) ; => (#t #f #f)
(map stream-null? (list naturals stream-nil (stream))) ; => (#f #t #t)
(stream-head (stream-tail naturals 2) 3) ; => {2 3 4}
(list (stream->list naturals 2) (stream->list (list->stream '(a b)))) ; => ((0 1) (a b))
(stream-head (stream-map + naturals naturals) 3) ; => {0 2 4}
(stream->list (stream-map list naturals (stream 'a 'b) naturals)) ; => ((0 a 0) (1 b 1))
(stream-head (stream-filter odd? naturals) 2) ; => {1 3}
(stream-head (stream-append (stream 'a) stream-nil naturals) 3) ; => {a 0 1}
(stream-head (stream-append-map (lambda (n) (stream n n)) naturals) 3) ; => {0 0 1}
(list (stream-length (stream 1 2)) (stream-last-pair (stream 1 2))) ; => (2 {2})
(list (stream-reduce - 0 (stream 1 2 3)) (stream-reduce-right - 0 (stream 1 2 3))) ; => (-4 2)
(stream-for-each (lambda (a b) (display (* a b))) (stream 5 6) naturals) ; => 06
