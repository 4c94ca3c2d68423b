;; Racket's loops. The expected text is what Racket 8.7 prints.
;; flags: --strategy value
;; flags: --strategy need
#lang racket
(writeln (for/list ([i (in-range 1 10 3)] [c "abcdef"]) (cons i c)))
(writeln (for*/list ([i 3] [j (in-range i)]) (list i j)))
(writeln (for/list ([i '(1 2 3 4)] #:when (even? i) [j (vector 'a 'b)]) (list i j)))
(writeln (for/list ([i (in-naturals 1)] #:break (> i 4) #:unless (= i 2)) (define square (* i i)) square))
(writeln (list (for/sum ([i 5]) i) (for/product ([i (in-range 1 5)]) i) (for*/sum ([i 3] [j 3]) (* i j))))
(writeln (list (for/and ([i '(1 2)]) i) (for/and ([i '()]) #f) (for/or ([i (in-naturals)]) (and (> i 2) i))))
(writeln (list (for/first ([i (in-naturals)] #:when (> i 5)) i) (for/last ([i 3]) i) (for/vector ([i 2]) i)))
(define-values (total items) (for/fold ([total 0] [items '()]) ([i 4]) (values (+ total i) (cons i items))))
(writeln (list total items))
(writeln (for/fold ([items '()] #:result (reverse items)) ([i (in-range 3 0 -1)]) (cons i items)))
(for ([(key value) (for/hash ([i 1]) (values i 'zero))]) (writeln (list key value)))
(for ([i 10]) (display i) #:break (= i 2) (display ","))
(newline)
(for* ([i 2] [j '(a b)]) (display j))
(newline)
; => ((1 . #\a) (4 . #\b) (7 . #\c))
; => ((1 0) (2 0) (2 1))
; => ((2 a) (2 b) (4 a) (4 b))
; => (1 9 16)
; => (10 24 9)
; => (2 #t 3)
; => (6 2 #(0 1))
; => (6 (3 2 1 0))
; => (3 2 1)
; => (0 zero)
; => 0,1,2
; => abab
