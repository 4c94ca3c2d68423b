#lang racket
(require compatibility/mlist amb)
(mlist->list (mreverse (mmap add1 (list->mlist '(1 2))))) ; => (3 2)
(massq 'b (mlist (mcons 'a 1) (mcons 'b 2))) ; => (b . 2)
(list (object-name car) (object-name (lambda (x) x)) (object-name 5)) ; => (car #f #f)
(define (from n) (amb n (from (+ n 1))))
(define evens (in-amb (let ((n (from 1))) (if (even? n) n (amb)))))
(stream->list (in-amb (list (amb 1 2) (stream-ref evens (amb 0 2))))) ; => ((1 2) (1 6) (2 2) (2 6))
(stream->list (in-amb (amb))) ; => ()
