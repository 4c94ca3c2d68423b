;; A walk inside `call/cc`, `guard` or `dynamic-wind` does not hold the head of its list.
;; flags: lib/lists.scm
;; live: 4
(define (escaping xs) (call/cc (lambda (return) (return (seek 600000 xs)))))
(escaping (from 0)) ; => 600000
(define guarded (from 0))
(guard (condition (#t 'failed)) (seek 600000 guarded)) ; => 600000
(define (wound xs) (dynamic-wind (lambda () #f) (lambda () (seek 600000 xs)) (lambda () #f)))
(wound (from 0)) ; => 600000
