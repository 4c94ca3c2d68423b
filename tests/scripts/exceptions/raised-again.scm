;; A thunk that raised or escaped does so again when it is next forced.
(define cell (list (+ 1 (raise 'first))))
(guard (e (#t (list 1 e))) (car cell)) ; => (1 first)
(guard (e (#t (list 2 e))) (car cell)) ; => (2 first)
