;; What an error object holds.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define-syntax caught (syntax-rules () ((_ call) (guard (e (#t e)) call))))
(define problem (caught (error "Bad thing:" "text" (list 1 2))))
(list (error-object? problem) (error-object? 'other) (file-error? problem)) ; => (#t #f #f)
(error-object-message problem) ; => "Bad thing:"
(error-object-irritants problem) ; => ("text" (1 2))
(access-condition problem 'irritants) ; => ("text" (1 2))
(condition/report-string problem) ; => "Bad thing: \"text\" (1 2)"
(condition/report-string (caught (error 'fetch "no key" 1))) ; => "fetch: no key 1"
(condition/report-string (caught (error '(1) 2))) ; => "(1) 2"
(condition/report-string (caught (assert (= 1 2) "sums" 3))) ; => "assertion failed: sums 3"
(assert (= 1 1))
(file-error? (caught (open-input-file "no such file"))) ; => #t
(read-error? (caught (read (open-input-string ")")))) ; => #t
