;; A pending selection of one field of a record does not keep the other field alive.
;; live: 12
(define-record-type two (two a b) two? (a left) (b right))
(define (upto a b) (if (> a b) '() (cons a (upto (+ a 1) b))))
(define (split p xs) (if (and (pair? xs) (p (car xs))) (let ((r (split p (cdr xs)))) (two (cons (car xs) (left r)) (right r))) (two '() xs)))
(let* ((r (split (lambda (x) (< x (- 1000000 5))) (upto 1 1000000))) (a (left r)) (b (right r))) (+ (length a) (length b)))
; => 1000000
