;; Depth is bounded by memory, for calls and for chains of thunks.
;; flags: --ahead off
;; stress: no
(define (height n) (if (= n 0) 0 (+ (height (- n 1)) 1)))
(height 300000) ; => 300000
(define (chain n total) (if (= n 0) (list total) (chain (- n 1) (+ total 2))))
(chain 300000 0) ; => (600000)
