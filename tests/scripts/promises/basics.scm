;; A promise runs once, when it is first forced.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define promise (delay (begin (display "ran") 7)))
(promise? promise) ; => #t
(+ (force promise) (force promise))
; => ran
; => 14
(list (force 3) (force (make-promise 4)) (force (eager 5))) ; => (3 4 5)
(eq? (make-promise promise) promise) ; => #t
(eq? (force (eager promise)) promise) ; => #t
(eq? (force (delay promise)) promise) ; => #t
