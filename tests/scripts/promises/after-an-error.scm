;; A promise that failed can be forced again.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define ready? #f)
(define inner (delay (if ready? 'ready (raise 'early))))
(define outer (delay-force inner))
(guard (e (#t e)) (force outer)) ; => early
(guard (e (#t e)) (force inner)) ; => early
