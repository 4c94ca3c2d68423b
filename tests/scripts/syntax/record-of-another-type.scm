;; An accessor's error is shown at the program's call.
;; exit: 1
;; stderr: point-x
;; stderr: record-of-another-type.scm:6:1
(define-record-type point (make-point x) point? (x point-x))
(point-x 5)
