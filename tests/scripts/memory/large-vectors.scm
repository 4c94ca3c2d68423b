;; A large vector is not copied, so one that takes most of the limit fits, time after time.
;; flags: --max-heap 24M --strategy value
;; stress: no
(define (filled size)
  (define slots (make-vector size (list size)))
  (do ((index 0 (+ index 997))) ((>= index size) slots)
    (vector-set! slots index (list index))))
(define (check slots)
  (+ (car (vector-ref slots 1)) (car (vector-ref slots 1994))))
(do ((round 0 (+ round 1)) (sum 0 (+ sum (check (filled (+ 2000000 round))))))
    ((= round 6) sum))
; => 12011979
