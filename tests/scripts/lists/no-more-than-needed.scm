;; Nothing here may force an element or a cell that it does not need.
(define (two-then-trap) (cons 1 (cons 2 (error "cell forced"))))
(define traps (list (error "first forced") (error "second forced")))
(take (two-then-trap) 2) ; => (1 2)
(take (error "list forced") 0) ; => ()
(list-ref (two-then-trap) 1) ; => 2
(map + '(1 2) (two-then-trap)) ; => (2 4)
(map + '(1 2) (two-then-trap) (two-then-trap)) ; => (3 6)
(take-while odd? (two-then-trap)) ; => (1)
(list (find even? (two-then-trap)) (every odd? (two-then-trap))) ; => (2 #f)
(length (reverse (append (map car traps) (list-copy traps) (zip traps traps)))) ; => 6
(apply (lambda (a b) 'unused) traps) ; => unused
(fold (lambda (item total) (+ total 1)) 0 traps) ; => 2
(equal? (cons 0 traps) (cons 1 traps)) ; => #f
(length (!list traps)) ; => 2
(define comparisons 0)
(car (sort '(5 3 8 1 7 2 6 4) (lambda (a b) (set! comparisons (+ comparisons 1)) (< a b)))) ; => 1
comparisons ; => 7
