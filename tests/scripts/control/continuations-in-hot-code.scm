;; Native code captures and calls continuations itself, and takes a side exit where a dynamic extent
;; or a thunk under evaluation is in the way.
;; flags: --strategy value
;; flags: --strategy need
;; stress: no
(define (paths right down return)
  (if (or (= right 0) (= down 0))
      (return 1)
      (return (+ (call/cc (lambda (k) (paths (- right 1) down k)))
                 (call/cc (lambda (k) (paths right (- down 1) k)))))))
(call/cc (lambda (k) (paths 6 6 k))) ; => 924

(define crossings 0)
(define (cross) (set! crossings (+ crossings 1)))
(define (leave (n strict))
  (call/cc (lambda (k) (if (odd? n) (dynamic-wind cross (lambda () (k n)) cross) (k n)))))
(define (deep (n strict)) (if (= n 0) 0 (+ (leave n) (deep (- n 1)))))
(deep 3000) ; => 4501500
crossings ; => 3000

(define (count-again)
  (define again #f)
  (define turns 0)
  (define (nest (n strict)) (if (= n 0) (call/cc (lambda (k) (set! again k) 0)) (+ 1 (nest (- n 1)))))
  (define result (nest 30))
  (set! turns (+ turns 1))
  (if (< turns 200) (again turns) result))
(count-again) ; => 229
