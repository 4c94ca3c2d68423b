;; A port must be open, and of the right sort.
(include "../lib/refusal.scm")
(define in (open-input-string "a"))
(refusal (read-u8 in)) ; => "read-u8: expected a binary input port, got"
(refusal (newline in)) ; => "newline: expected a textual output port, got"
(refusal (close-output-port in)) ; => "close-output-port: expected an output port, got"
(refusal (get-output-string (current-output-port))) ; => "get-output-string: expected a port from open-output-string, got"
(close-port in)
(close-input-port in)
(list (input-port? in) (input-port-open? in)) ; => (#t #f)
(refusal (read-char in)) ; => "read-char: the port is closed:"
