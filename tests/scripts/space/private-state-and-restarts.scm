;; A speculation that stops half-way must not make a private write twice, nor lose one.
(define (both a b) (list b a))
(define (resumed)
  (let ((n 0) (w (vector 0)) (port (open-output-string)))
    (set! n (+ n 1))
    (vector-set! w 0 (+ (vector-ref w 0) 1))
    (write (list 1 (begin (display "!") 2)) port)
    (set! n (+ n 1))
    (list n (vector-ref w 0) (get-output-string port))))
(both (resumed) 0)
; => (0 !(2 1 "(1 2)"))
(define (in-handler)
  (let ((n 0))
    (guard (e (#t (set! n (+ n 1)) (display "!") n)) (raise 'up))))
(both (in-handler) 0)
; => (0 !1)

;; An error gives the node to a handler.
(define (failing) (let ((w (vector 0))) (vector-set! w 0 1) (string-length w) (vector-set! w 0 2)))
(define leaked (guard (e (#t (car (error-object-irritants e)))) (failing)))
(let ((x (vector-ref leaked 0))) (vector-set! leaked 0 3) x)
; => 3
