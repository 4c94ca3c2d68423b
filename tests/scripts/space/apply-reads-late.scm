;; `apply` reads the elements of its list when the promise is forced, so a pile of them must wait for the mutation.
;; flags: --strategy value
;; flags: --pairs strict
;; stress: no
(define weights (list 0 0 0 0 3))
(define (fifth a b c d e) e)
(define (total n (sofar strict))
  (if (= n 0) sofar (total (- n 1) (delay (+ (force sofar) (apply fifth weights))))))
(define pending (total 60000 (delay 0)))
(set-car! (cddddr weights) 4)
(force pending) ; => 240000
