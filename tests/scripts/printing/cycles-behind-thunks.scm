;; A cycle behind a thunk gets its label even if printing an earlier part has forced that thunk.
;; flags: --strategy need --ahead off
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define ring (list 1 2))
(set-cdr! (cdr ring) ring)
(define (noisy-ring) (display "") ring)
(define (in-car later) (list (car later) later))
(in-car (noisy-ring)) ; => (1 #0=(1 2 . #0#))
(define (in-cdr later) (cons (car later) later))
(in-cdr (noisy-ring)) ; => (1 . #0=(1 2 . #0#))
(define-record-type both (make-both left right) both? (left left) (right right))
(define (in-field later) (make-both (car later) later))
(in-field (noisy-ring)) ; => #<both left: 1 right: #0=(1 2 . #0#)>
(define (in-stream later) (list (car later) (stream 0 later)))
(in-stream (noisy-ring)) ; => (1 {0 #0=(1 2 . #0#)})
