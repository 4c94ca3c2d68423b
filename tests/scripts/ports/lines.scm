;; Each line is read once, and only when its cell is needed.
;; flags: --strategy need
;; flags: --strategy name
(define port (open-input-string "one\ntwo\r\nthree\nfour\nfive"))
(define lines (read-lines port))
(read-line port) ; => "one"
(list (car lines) (car lines) (cadr lines) (cadr lines)) ; => ("two" "two" "three" "three")
(read-line port) ; => "four"
lines ; => ("two" "three" "five")
(input-port-open? port) ; => #t
;; The current port is the one at the call.
(with-input-from-string "a\n\nb\n" read-lines) ; => ("a" "" "b")
(read-lines 5)
;; exit: 1
;; stderr: read-lines: expected a textual input port or the name of a file, got 5
