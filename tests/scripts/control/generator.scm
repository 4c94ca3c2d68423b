;; Two loops take turns.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define return #f)
(define (next)
  (for-each (lambda (item) (call/cc (lambda (k) (set! next (lambda () (k #f))) (return item))))
            '(a b))
  (return 'end))
(define (pull) (call/cc (lambda (k) (set! return k) (next))))
(pull) ; => a
(pull) ; => b
(pull) ; => end
