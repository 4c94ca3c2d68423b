;; Under `--promises name` a promise runs its expression at each `force`, under every strategy.
;; flags: --promises name
;; flags: --promises name --strategy value
;; flags: --promises name --strategy name
(define runs 0)
(define (run!) (set! runs (+ runs 1)) runs)
(define promise (delay (run!)))
(+ (force promise) (force promise)) ; => 3
(define chained (delay-force promise))
(+ (force chained) (force chained)) ; => 7
;; The library's streams forget too.
(define mapped (stream-map (lambda (n) (run!)) (stream-iterate 1+ 0)))
(stream-ref mapped 2) ; => 7
(stream-ref mapped 2) ; => 9
;; A value is not made again, and input is read only once.
(define made (make-promise (run!)))
(+ (force made) (force made)) ; => 20
(define lines (stream-lines (open-input-string "a\nb\nc")))
(string-append (stream-ref lines 1) (stream-ref lines 1)) ; => "bb"
;; A hot loop forgets as a cold one does.
(define (repeat (n strict)) (when (and (> n 0) (force promise)) (repeat (- n 1))))
(repeat 2000)
runs ; => 2010
