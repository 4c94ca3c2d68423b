;; A byte-order mark is no part of a line, or the first number of a file from Windows would be lost.
(map string->number (read-lines (open-input-string "\xfeff;1\r\n\r\n\xfeff;2"))) ; => (1 #f 2)
(string-length (stream-car (stream-lines (open-input-string "\xfeff;")))) ; => 0
