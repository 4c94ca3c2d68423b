;; A chain of delay-force takes no room, whether or not its steps have effects.
;; stress: no
;; flags: --strategy value --max-heap 16M
;; flags: --strategy need --max-heap 16M
(define (quiet n) (delay-force (if (= n 0) (delay 'end) (quiet (- n 1)))))
(define steps 0)
(define (noisy n)
  (delay-force (begin (set! steps (+ steps 1)) (if (= n 0) (quiet 500000) (noisy (- n 1))))))
(define held (noisy 500000))
(list (force held) (force held)) ; => (end end)
steps ; => 500001
