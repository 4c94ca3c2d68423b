;; read takes one datum at a time, and no more of the port than that.
(define port (open-input-string "(a . b)x #!fold-case Y Z ; the end"))
(read port) ; => (a . b)
(read-char port) ; => #\x
(read port) ; => y
(read port) ; => z
(eof-object? (read port)) ; => #t
(guard (e ((read-error? e) 'refused)) (read (open-input-string "(a"))) ; => refused
(string-length (symbol->string (read (open-input-string "ﬁ’")))) ; => 2
