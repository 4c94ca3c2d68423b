;; The macros of SRFI 41, and how little its streams compute.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(import (scheme base) (scheme write) (srfi 41))
(define (show value) (write value) (newline))
(define-stream (doubles n) (display "!") (stream-cons n (doubles (* n 2))))
(define unasked (doubles 1))
(show (stream-length (stream-map car (stream (/ 1 0) (/ 2 0))))) ; => 2
(show (stream->list 3 unasked)) ; => !!!(1 2 4)
(show (stream->list (stream-let down ((n 2)) (if (= n 0) stream-null (stream-cons n (down (- n 1)))))))
; => (2 1)
(show (stream->list
       (stream-of (list a b c) (a in (stream 1 2)) (b in (stream 1 2)) (c is (+ a b)) (> c 2))))
; => ((1 2 3) (2 1 3) (2 2 4))
(define (describe s)
  (stream-match s
    (() 'empty)
    ((a) (list 'one a))
    ((a b) (= a b) 'twins)
    ((_ b . more) (list b (stream-length more)))))
(show (map describe (list (stream) (stream 1) (stream 2 2) (stream 1 2) (stream (/ 1 0) 5 6))))
; => (empty (one 1) twins (2 0) (5 1))
