;; A stream of SRFI 41 that is folded and then counted.
;; live: 12
(import (scheme base) (scheme write) (srfi 41))
(define odds (stream-take 600000 (stream-from 1 2)))
(display (/ (stream-fold + 0 odds) (stream-length odds))) ; => 600000
