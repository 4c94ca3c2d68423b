;; The built-in list procedures read pairs that the program's own `cons` made.
(define (cons x y) (lambda (m) (m x y)))
(define (car z) (z (lambda (p q) p)))
(define (cdr z) (z (lambda (p q) q)))
(define (from n) (cons n (from (+ n 1))))
(define three (cons 3 (cons 1 (cons 2 '()))))
(take (map + (from 0) (filter odd? (from 0)) (from 0)) 3) ; => (1 5 9)
(list (list-ref (from 0) 5) (caddr (from 0)) (car (drop (from 0) 2))) ; => (5 2 2)
(length (cons (/ 1 0) (cons (/ 1 0) '(a)))) ; => 3
(list (apply + three) (last three) (sort three <) (reverse three)) ; => (6 2 (1 2 3) (2 1 3))
(list (take-right three 1) (drop-right three 1) (list->vector three)) ; => ((2) (3 1) #(3 1 2))
(cdr (assq 'b (list (cons 'a 1) (cons 'b 2)))) ; => 2
(guard (e (#t 'refused)) (list-set! three 1 0)) ; => refused
(guard (e (#t 'refused)) (sort! three <)) ; => refused
(eval (cons '+ three)) ; => 6
