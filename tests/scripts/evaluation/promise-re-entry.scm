;; A promise may force itself, and the first value to arrive stands.
;; flags: --strategy need
;; flags: --strategy value
(define depth 0)
(define nested
  (delay (begin (set! depth (+ depth 1)) (if (< depth 3) (+ 100 (force nested)) depth))))
(force nested) ; => 3
(force nested) ; => 3
