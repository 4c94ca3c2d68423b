;; Three leaks at once: a global holds the head of the list, the walk piles up pending tails, and
;; each element is a pending sum.
;; flags: lib/lists.scm
;; flags: lib/pairs.scm lib/lists.scm
;; live: 16
(define twos (cons 2 twos))
(define evens (cons 0 (sums twos evens)))
(element evens 1000000) ; => 2000000
