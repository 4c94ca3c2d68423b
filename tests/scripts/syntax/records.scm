;; Record types, at top level and in a body.
;; flags: --strategy value
;; flags: --strategy need
;; flags: --strategy name
(define-record-type point (make-point y x) point? (x point-x) (y point-y set-point-y!) (tag tag))
(define point (make-point 1 2))
(set-point-y! point (+ (point-y point) 10))
(list (point-x point) (point-y point) (point? point) (point? 'other)) ; => (2 11 #t #f)
(define (fresh-type)
  (define-record-type cell cell cell? (content content))
  (cons cell cell?))
(define one (fresh-type))
(define another (fresh-type))
((cdr one) ((car one) 1)) ; => #t
((cdr another) ((car one) 1)) ; => #f
