;; A name whose last definition mentioned it is tied to itself again, not put in front of its old value.
;; flags: --strategy need
;; flags: --strategy name
(define knot (cons 'a knot))
(define knot (cons 'b knot))
(take knot 3) ; => (b b b)

;; That holds for any built-in, and for one that is found only at run time.
(define knot (append '(c d) knot))
(take knot 5) ; => (c d c d c)
(define knot ((car (list cons)) 'e knot))
(take knot 3) ; => (e e e)

;; A definition that does not mention the name unties it.
(define knot '(f))
(define knot (cons 'g knot))
knot ; => (g f)

;; Other names are still shared as they stand.
(define rest '(h))
(define knot (cons knot rest))
(define rest '())
(cdr knot) ; => (h)
