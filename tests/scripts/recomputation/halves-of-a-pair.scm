;; Wadler's leak: the pending second half holds the first.
;; live: 12
(define (up-to a b) (if (> a b) '() (cons a (up-to (+ a 1) b))))
(define (cut stop? xs)
  (if (or (null? xs) (stop? (car xs)))
      (cons '() xs)
      (let ((rest (cut stop? (cdr xs)))) (cons (cons (car xs) (car rest)) (cdr rest)))))
(let ((halves (cut (lambda (n) (> n 699990)) (up-to 1 700000))))
  (list (length (car halves)) (length (cdr halves)))) ; => (699990 10)
