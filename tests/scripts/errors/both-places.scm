;; An error in a delayed operand names where it was written and where it was forced.
;; exit: 1
;; stderr: both-places.scm:6:
;; stderr: (vector-ref (vector) 0)
;; stderr: (if (car flags) 'on 'off)
(define pending (list (vector-ref (vector) 0)))
(define (describe flags)
  (if (car flags) 'on 'off))



(describe pending)
