;; The state is an association list, rebuilt at each step.
;; live: 12
(define (bump k al) (cond ((null? al) (list (cons k 1))) ((eqv? k (caar al)) (cons (cons k (+ 1 (cdar al))) (cdr al))) (else (cons (car al) (bump k (cdr al))))))
(define (go i al) (if (= i 300000) al (go (+ i 1) (bump (modulo (* i i) 13) al))))
(assv 0 (go 0 '()))
; => (0 . 23077)
