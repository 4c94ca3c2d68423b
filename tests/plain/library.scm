;; Built-in procedures, as the plain evaluator knows them. The rules do not say in what order a
;; built-in forces things, so only programs with no effects and no errors call these.
(define (map f xs . more)
  (cond ((null? xs) xs)
        ((null? more) (cons (f (car xs)) (map f (cdr xs))))
        (else (cons (f (car xs) (car (car more))) (map f (cdr xs) (cdr (car more)))))))
(define (filter ok? xs)
  (cond ((null? xs) xs)
        ((ok? (car xs)) (cons (car xs) (filter ok? (cdr xs))))
        (else (filter ok? (cdr xs)))))
(define (append xs ys) (if (null? xs) ys (cons (car xs) (append (cdr xs) ys))))
(define (list-tail xs n) (if (= n 0) xs (list-tail (cdr xs) (- n 1))))
(define (list-ref xs n) (car (list-tail xs n)))
(define (take xs n) (if (= n 0) (quote ()) (cons (car xs) (take (cdr xs) (- n 1)))))
(define (fold-left f so-far xs) (if (null? xs) so-far (fold-left f (f so-far (car xs)) (cdr xs))))
(define (fold-right f end xs) (if (null? xs) end (f (car xs) (fold-right f end (cdr xs)))))
(define (reverse xs) (fold-left (lambda (done x) (cons x done)) (quote ()) xs))
(define (equal? xs ys)
  (if (or (null? xs) (null? ys))
      (and (null? xs) (null? ys))
      (and (= (car xs) (car ys)) (equal? (cdr xs) (cdr ys)))))
(define (stream-map f s) (cons-stream (f (stream-car s)) (stream-map f (stream-cdr s))))
(define (stream-ref s n) (if (= n 0) (stream-car s) (stream-ref (stream-cdr s) (- n 1))))

;; `guard`, as R7RS defines it. The clauses run outside the body, and if none applies the condition is
;; raised again inside it. Any program may use this one.
(define (%guard (body strict) (clauses strict))
  ((call/cc
    (lambda ((outside strict))
      (define (handler (condition strict))
        ((call/cc
          (lambda ((inside strict))
            (define (reraise) (inside (lambda () (raise-continuable condition))))
            (outside (lambda () (clauses condition reraise)))))))
      (define result (with-exception-handler handler body))
      (lambda () result)))))
