;; A stream of floats that is defined from itself through an internal definition.
;; flags: lib/lists.scm
;; flags: lib/pairs.scm lib/lists.scm
;; live: 16
(define (running-total xs start) (define all (cons start (sums xs all))) all)
(define (motion speed)
  (define places (running-total steps 0.0))
  (define steps (each (lambda (place) (+ speed (* place 0.0))) places))
  places)
(element (motion 0.5) 600000) ; => 300000.0
