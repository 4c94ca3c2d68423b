;; One step in many thousands exceeds the budget of any speculation. The other steps are still
;; evaluated ahead.
;; flags: lib/lists.scm
;; live: 16
(define (slowly n steps) (if (= steps 0) n (slowly n (- steps 1))))
(define (next n) (+ (if (= (remainder n 200000) 0) (slowly n 100000) n) 1))
(define (orbit n) (cons n (orbit (next n))))
(element (orbit 1) 1000000) ; => 1000001
