;; In a recursive call, a variable that the caller has forced is not the callee's variable of the
;; same name, which may still be a thunk.
(define (loud n) (display n) n)
(define (again a b)
  (define alias a)
  (if (eq? alias b) (again (loud 1) (loud 2)) 'done))
(again 0 0)
; => 12
; => done
(define (matcher wanted)
  (lambda (found) (if (eq? wanted found) (other (loud 4)) 'done)))
(define other (matcher (loud 3)))
((matcher 0) 0)
; => 34
; => done
