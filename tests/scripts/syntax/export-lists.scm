;; A prefix reaches only what the library exports, and a keyword that is not imported can be defined.
;; stderr: the library does not export `iota`
(import (scheme base) (prefix (scheme char) my-) (prefix (scheme cxr) vector-) (only (scheme write) iota))
(define (all) (list (my-char-upcase #\a) (my-reverse '(1 2)) (delay 1 2) (receive 3) (when #t 'keyword)))
(define (my-reverse items) 'mine)
(define delay +)
(define (receive message) message)
(define (when . operands) 'imported-and-so-too-late)
(write-line (all)) ; => (#\A mine 3 3 keyword)
(write-line (list (vector-length (vector 1)) (vector-caddr (iota 3)))) ; => (1 2)
