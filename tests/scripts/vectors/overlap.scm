;; A long copy within one vector is right in both directions.
;; stress: no
(define (moved at start end)
  (define slots (list->vector (iota 100)))
  (vector-copy! slots at slots start end)
  (equal? (vector->list slots at (+ at (- end start))) (iota (- end start) start)))
(list (moved 3 0 97) (moved 0 3 100) (moved 5 5 70)) ; => (#t #t #t)
