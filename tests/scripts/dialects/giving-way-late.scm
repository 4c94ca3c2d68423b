;; A program defines a name that was a keyword, in a way that could not be foreseen. Procedures that
;; had used the keyword now use the definition.
(define (choose) (amb 1 2))
(define (odd-shape) (for 1 2))
(eval (list 'define 'amb 'list))
(eval (list 'define 'for '+))
(list (choose) (odd-shape)) ; => ((1 2) 3)
