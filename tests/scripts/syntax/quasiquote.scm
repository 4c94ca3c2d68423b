;; Quasiquotation uses the built-in list procedures, whatever the program defines.
;; flags: --strategy value
;; flags: --strategy need
;; flags: --strategy name
(define xs '(2 3))
(define append 'gone)
`(1 ,@xs 4 ,(car xs) 5 . 6) ; => (1 2 3 4 2 5 . 6)
`(0 1 . ,xs) ; => (0 1 2 3)
`(,@xs ,@'() ,@xs) ; => (2 3 2 3)
`#(1 ,@xs (,xs)) ; => #(1 2 3 ((2 3)))
`,(cdr xs) ; => (3)
(equal? `(a `(b ,(c ,(car xs)) ,,@xs)) '(a `(b ,(c 2) (unquote 2 3)))) ; => #t
