;; A tree that is endless in every direction is cut in total size.
;; stress: no
(define (tree) (cons (tree) (tree)))
(< 1000 (string-length (guard (e (#t (condition/report-string e))) (error "" (tree)))) 10000)
; => #t
