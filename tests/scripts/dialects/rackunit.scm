;; Failures and errors are reported at their source, counted, and do not stop the program.
;; flags: -q --strategy value
;; flags: -q --strategy need
;; stderr: location:   rackunit.scm:11:1
;; stderr: source:     (check-equal? (+ 1 1) 3 "sums")
;; stderr: outer > inner > stops
;; stderr: error:      car: expected a pair, got ()
;; stderr: 3 success(es) 2 failure(s) 1 error(s) 6 test(s) run
(require rackunit rackunit/text-ui)
(define-simple-check (check-odd n) (odd? n))
(check-equal? (+ 1 1) 3 "sums")
(define inner
  (test-suite "inner"
    (define one 1)
    (test-case "stops" (check-odd (+ one 1)) (display "not reached"))
    (test-case "passes" (check-= 1.0 one 0.01) (for-each check-true '(#t #t)))))
(writeln
 (run-tests
  (test-suite "outer"
    inner
    (check-exn #rx"^bad" (lambda () (error "bad thing")))
    (check-not-exn (lambda () 'fine))
    (check-exn exn:fail? (lambda () 'fine))
    (check-pred number? (car '()))))) ; => 3
(run-tests (test-suite "clean" (test-equal? "short" '(1) (list 1))))
; => 1 success(es) 0 failure(s) 0 error(s) 1 test(s) run
