;; String ports.
(define in (open-input-string "λb\r\nline\rrest"))
(peek-char in) ; => #\λ
(read-char in) ; => #\λ
(read-line in) ; => "b"
(read-line in) ; => "line"
(read-string 0 in) ; => ""
(char-ready? in) ; => #t
(read-string 10 in) ; => "rest"
(map (lambda (take) (eof-object? (take in))) (list read-char peek-char read-line read)) ; => (#t #t #t #t)
(define out (open-output-string))
(write-string "0123456789" out 8)
(write-char #\λ out)
(newline out)
(get-output-string out) ; => "89λ\n"
(write-string (make-string 100 #\a) out)
(string-length (get-output-string out)) ; => 104
