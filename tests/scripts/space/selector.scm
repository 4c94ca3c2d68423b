;; The pending second half of a result does not keep the first half.
;; flags: lib/lists.scm
;; live: 16
(define (cut limit xs)
  (if (< (car xs) limit)
      (let ((parts (cut limit (cdr xs)))) (cons (cons (car xs) (car parts)) (cdr parts)))
      (cons '() xs)))
(define (report parts) (both (car parts) (cdr parts)))
(define (both before after) (list (length before) (car after)))
(report (cut 1000000 (from 0))) ; => (1000000 1000000)
