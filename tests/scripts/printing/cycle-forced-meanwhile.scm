;; A cycle gets its label even if printing something else forced the thunk that made it.
(define (ring) (let ((cells (list 1 2))) (set-cdr! (cdr cells) cells) cells))
(let ((r (ring))) (list (car r) r)) ; => (1 #0=(1 2 . #0#))
(let ((r (ring))) (cons (car r) r)) ; => (1 . #0=(1 2 . #0#))
(define-record-type two (make-two a b) two? (a two-a) (b two-b))
(let ((r (ring))) (make-two (car r) r)) ; => #<two a: 1 b: #0=(1 2 . #0#)>
