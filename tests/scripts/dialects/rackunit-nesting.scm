#lang racket
(require rackunit)
(struct point (x y) #:transparent)
(define (outcome . checks)
  (let ((report (open-output-string)))
    (parameterize ((current-error-port report)) ((car checks)))
    (or (regexp-match "FAILURE|ERROR" (get-output-string report)) 'passes)))
(outcome (thunk (check-within (point 1 (box 2.)) (point 1.01 (box 2)) .1))) ; => passes
(outcome (thunk (check-within (hash 'a 1) (hash 'a 1.01) .1))) ; => passes
(outcome (thunk (check-within (point 1 2) (point 1 3) .1))) ; => ("FAILURE")
(outcome (thunk (check-within (hash 'a 1) (hash 'b 1) .1))) ; => ("FAILURE")
(outcome (thunk (check-= 'a 1 .1))) ; => ("ERROR")
(outcome (thunk (check-= '(1) '(1) .1))) ; => ("ERROR")
;; Inside a case, a failure is an exception that a handler can catch.
(test-case "caught" (with-handlers ((exn:fail? (const 'caught))) (check-true #f))) ; => caught
(outcome (thunk (check-exn exn:fail? (thunk (check-true #f))))) ; => passes
;; An inner case reports under its own name, and the outer one goes on and is counted alone.
(run-tests (test-suite "suite" (test-case "outer" (test-case "inner" (check-true #f)))))
; => 1 success(es) 0 failure(s) 0 error(s) 1 test(s) run
; => 0
;; stderr: suite > inner
