;; A thunk that ends in a thunk, or a promise that ends in a promise, takes no stack.
;; flags: --ahead off --max-heap 16M
;; live: 4
(define (choose test yes no) (if test yes no))
(define (thunks n) (choose (= n 0) 'bottom (thunks (- n 1))))
(thunks 1000000) ; => bottom
(define (promises n) (if (= n 0) (make-promise 'bottom) (delay-force (promises (- n 1)))))
(define first (promises 1000000))
(force first) ; => bottom
(force first) ; => bottom
