;; A selector of the program's own, in a file that mutates other pairs.
;; live: 12
(define (put! k v t) (define old (cdr t)) (set-cdr! t (cons (cons k v) old)))
(define t (list 'table))
(put! 1 2 t)
(define (upto a b) (if (> a b) '() (cons a (upto (+ a 1) b))))
(define (snd r) (cadr r))
(define (split p xs) (if (and (pair? xs) (p (car xs))) (let ((r (split p (cdr xs)))) (list (cons (car xs) (car r)) (snd r))) (list '() xs)))
(let* ((r (split (lambda (x) (< x (- 1000000 5))) (upto 1 1000000))) (a (car r)) (b (snd r))) (+ (length a) (length b)))
; => 1000000
