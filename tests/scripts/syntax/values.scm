;; The forms that bind several values.
;; flags: --strategy value
;; flags: --strategy need
;; flags: --strategy name
(define a 'outer)
(let-values (((a . b) (values 1 2)) (all (values a 3))) (list a b all)) ; => (1 (2) (outer 3))
(let*-values (((a b) (values 1 2)) ((c) (+ a b))) c) ; => 3
(define-values (x y . z) (values 1 2 3))
(define-values everything (values x y z))
everything ; => (1 2 (3))
(let () (define-values () (values)) (define-values (q r) (floor/ 7 2)) (list q r)) ; => (3 1)
