;; Records, streams and multiple values.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define-record-type <point> (point x y) point? (x point-x) (y point-y))
(point (+ 1 2) (list "a")) ; => #<point x: 3 y: ("a")>
(define numbers (cons-stream 1 (cons-stream 2 '())))
numbers ; => (1 . #<promise>)
(stream-head numbers 2) ; => {1 2}
numbers ; => (1 . #<promise>)
(values 1 "two")
; => 1
; => "two"
(values)
(list (values) (values 1 2)) ; => (#<values> #<values 1 2>)
(guard (e (#t e)) (error "Bad:" 1)) ; => #<error "Bad:" 1>
(void)
