;; Strings are indexed by character, and copies are fresh.
(list (string) (string #\a #\λ) (make-string 2 #\z) (string-append "a" "" "bc")) ; => ("" "aλ" "zz" "abc")
(list (string-length "aλ🙂") (string-ref "aλ🙂" 2) (substring "lazy" 1 3) (string-copy "lazy" 4)) ; => (3 #\🙂 "az" "")
(list (string->list "lazy" 2) (list->string (map char-upcase '(#\o #\k)))) ; => ((#\z #\y) "OK")
(define text (string-copy "abcde"))
(string-set! text 0 #\λ)
(string-copy! text 1 text 0 3)
text ; => "λλbce"
(string-copy! text 0 text 2)
(string-fill! text #\- 3 4)
text ; => "bce-e"
(string-map (lambda (a b) (if (char<? a b) a b)) "adz" "bc") ; => "ac"
(string-for-each (lambda (a b) (write-char b) (write-char a)) "ab" "123") ; => 1a2b
(newline)
