;; Duplicates and groups are found through an index, which gives what plain comparisons would.
;; flags: --strategy value
;; flags: --strategy need
;; flags: --strategy need --pairs strict
;; stress: no
(define (plain-unique items same?)
  (reverse (fold-left (lambda (kept item) (if (member item kept same?) kept (cons item kept)))
                      '()
                      items)))
(define (plain-groups key items)
  (map (lambda (wanted) (filter (lambda (item) (equal? (key item) wanted)) items))
       (plain-unique (map key items) equal?)))
(define (scattered i) (modulo (* i i 37) 101))
(struct point (x y) #:transparent)
(define keys
  (list scattered
        (lambda (i) (list 'same (vector 1 (modulo i 3)) (scattered i)))
        (lambda (i) (number->string (scattered i)))
        (lambda (i) (point (modulo i 2) (* 1.5 (scattered i))))
        (lambda (i) (list (hasheq 1 (modulo i 11)) (modulo i 4)))
        (lambda (i) (iota (modulo (scattered i) 23)))))
(define (agrees? key)
  (let ((items (map key (iota 150))))
    (and (equal? (delete-duplicates items) (plain-unique items equal?))
         (equal? (group-by key (iota 150)) (plain-groups key (iota 150))))))
(map agrees? keys) ; => (#t #t #t #t #t #t)
(length (delete-duplicates (append (iota 30) (iota 30 0.)) =)) ; => 30
(length (delete-duplicates (append (iota 30) (iota 30 0.)) eqv?)) ; => 60
(length (remove-duplicates (iota 150) #:key scattered)) ; => 51
(check-duplicates (iota 150) #:key scattered) ; => 51
(check-duplicates (iota 150)) ; => #f
(guard (error (#t 'refused)) (length (delete-duplicates (append (iota 30) '(a)) =))) ; => refused
(map length (group-by - (iota 24) (lambda (a b) (< (abs (- a b)) 2))))
; => (2 2 2 2 2 2 2 2 2 2 2 2)

;; Each new key meets a bounded number of others, so the key procedure is called a few times for each.
(define calls 0)
(define (counted item) (set! calls (+ calls 1)) (list 'key item))
(length (group-by counted (iota 2000))) ; => 2000
(length (remove-duplicates (iota 2000) #:key counted)) ; => 2000
(< calls 25000) ; => #t
