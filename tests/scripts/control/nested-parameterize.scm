;; A binding replaces the one that it shadows, and the outer value is back afterwards.
;; flags: --strategy value
;; flags: --strategy need
;; stress: no
(define depth (make-parameter 0))
(define other (make-parameter 0))
(define (descend n)
  (if (= n 0)
      (depth)
      (let (((below strict) (parameterize ((depth (+ (depth) (other)))) (descend (- n 1)))))
        (+ below (depth)))))
(parameterize ((depth 0) (other 1)) (descend 20000)) ; => 200010000
(define many (map make-parameter (iota 100)))
(define (bind-all parameters value then)
  (if (null? parameters)
      (then)
      (parameterize (((car parameters) value)) (bind-all (cdr parameters) value then))))
(define (total) (apply + (map (lambda (parameter) (parameter)) many)))
(bind-all many 1 (lambda () (+ (bind-all many 2 total) (bind-all (reverse many) 3 total) (total))))
; => 600
