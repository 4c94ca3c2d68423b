;; Only one path assigns `late` before it is read. The last turn takes the other, and must fail.
;; stress: no
(define (pick assigns? reads?)
  (define early (begin (when assigns? (set! late 'set)) (if reads? late 'unread)))
  (define late 'defined)
  early)
(define (turn n)
  (define picked (pick (even? n) (or (even? n) (= n 1))))
  (if (= n 1) picked (turn (- n 1))))
(guard (failure (#t 'unassigned)) (turn 2000)) ; => unassigned
