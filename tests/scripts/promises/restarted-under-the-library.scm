;; The library's promise resumes after an error, and must start the program's promise again.
;; flags: --strategy value
;; stress: no
(define starts 0)
(define (element n)
  (force (delay (begin (set! starts (+ starts 1)) (quotient 6 n)))))
(define (down n) (cons-stream n (down (- n 1))))
(define quotients (stream-map element (down 200000)))
(define (try) (guard (problem (#t starts)) (stream-ref quotients 200000)))
(display (try)) (newline) ; => 200001
(display (try)) (newline) ; => 200002
