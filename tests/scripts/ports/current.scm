;; The current ports are parameters. A procedure that rebinds one forces its body's work before the
;; old port comes back.
;; flags: --strategy need
;; flags: --strategy value
;; stderr: aside
(define (pass value) value)
(with-output-to-string (lambda () (pass (display 'inside)))) ; => "inside"
(call-with-output-string (lambda (port) (pass (write "a" port)))) ; => "\"a\""
(with-input-from-string "(1 2)" read) ; => (1 2)
(define out (open-output-string))
(parameterize ((current-output-port out)) (write-char #\a) (fresh-line) (fresh-line))
(get-output-string out) ; => "a\n"
(call/cc (lambda (leave) (with-output-to-string (lambda () (leave 'left))))) ; => left
(call-with-port (open-input-string "x") (lambda (port) (pass (read-char port)))) ; => #\x
(write-string "aside" (current-error-port))
(eof-object? (read-line)) ; => #t
