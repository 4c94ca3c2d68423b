;; A definition that could not be foreseen takes over the procedures that used the keyword.
(define (choose) (amb 1 2))
(define (odd-shape) (for 1 2))
(eval (list 'define 'amb 'list))
(eval (list 'define 'for '+))
(list (choose) (odd-shape)) ; => ((1 2) 3)
