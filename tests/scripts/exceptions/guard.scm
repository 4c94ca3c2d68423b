;; `guard` tries its clauses in order, and raises again if none fits.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(guard (e ((string? e) 'text) ((symbol? e) e)) (raise 'oops)) ; => oops
(guard (e ((assq 'code e) => cdr)) (raise '((code . 3)))) ; => 3
(guard (outer (#t (list 'outer outer))) (guard (inner ((string? inner) 'inner)) (raise 1)))
; => (outer 1)
(guard (e (#t 'unused)) 'fine) ; => fine
(guard (e (#t 'caught)) (identity (car '()))) ; => caught
(guard (e (#t 'outer))
  (guard (e (#f 'inner))
    (dynamic-wind (lambda () (display "<")) (lambda () (raise 1)) (lambda () (display ">")))))
; => <><>
; => outer
