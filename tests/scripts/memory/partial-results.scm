;; What a primitive makes on the way to its result does not count as live.
;; flags: --max-heap 8M
;; stress: no
(define numbers (iota 6000 1))
(= (apply * numbers) (fold-left * 1 numbers))
(= (apply lcm numbers) (fold-left lcm 1 numbers))
(define huge (expt 7 20000))
(= (apply + huge numbers) (+ huge 18003000))
(= (apply bitwise-xor huge numbers) (fold-left bitwise-xor huge numbers))
; => #t
; => #t
; => #t
; => #t
