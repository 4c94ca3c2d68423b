;; The index of earlier keys forces no part that comparing the keys would leave alone.
;; stress: no
(define (from n) (cons n (from (+ n 1))))
(define (risky n) (list 'tag (* n 1) (error "forced")))
(length (delete-duplicates (map risky (iota 100)))) ; => 100
(length (group-by risky (iota 100))) ; => 100
(length (delete-duplicates (list (error "forced")))) ; => 1
(list-ref (remove-duplicates (map (lambda (n) (quotient n 3)) (from 0))) 100) ; => 100
(take (list-ref (group-by (lambda (n) (modulo n 50)) (from 0)) 37) 3) ; => (37 87 137)
(car (list-ref (group-by - (append (iota 40) (error "forced"))) 39)) ; => 39

;; Of two keys that agree so far, the earlier is forced first.
(define (noisy n) (display " ") (display n) n)
(define (key i) (list (modulo i 12) (noisy i)))
(length (delete-duplicates (map key (iota 14))))
; =>  0 12 1 13
; => 14
