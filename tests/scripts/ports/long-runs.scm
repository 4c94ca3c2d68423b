;; `read` and `read-line` leave the port just after what they took, however long that was.
(define long (make-string 200 #\a))
(define port (open-input-string (string-append long "λ" long "\r\n(" long " λ) x\nend")))
(string-length (read-line port)) ; => 401
(map (lambda (name) (string-length (symbol->string name))) (read port)) ; => (200 1)
(read-char port) ; => #\space
(read-line port) ; => "x"
(read port) ; => end
(eof-object? (read-line port)) ; => #t
