;; Waiting calls, closures and thunks keep only what they will use, with no evaluation ahead.
;; flags: --ahead off lib/lists.scm
;; live: 4
(define (waiting xs extra) (+ (seek 500000 xs) extra))
(waiting (from 0) 1) ; => 500001
(define (closing xs extra) (define (add n) (+ n extra)) (add (seek 500000 xs)))
(closing (from 0) 2) ; => 500002
(define (delaying xs) (list (seek 500000 xs)))
(delaying (from 0)) ; => (500000)
