;; With lazy pairs an unquoted expression is delayed.
(define ring `(1 2 ,@ring))
(list-ref ring 5) ; => 2
(length `(,(car '()) b)) ; => 2
