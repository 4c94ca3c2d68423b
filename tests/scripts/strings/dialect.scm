;; MIT Scheme's additions.
(string "x" 1/2 'y #\z) ; => "x1/2yz"
(list (string-pad-left "42" 4) (string-pad-left "12345" 2) (string-pad-right "ab" 3 #\.)) ; => ("  42" "45" "ab.")
(list (string-search-forward "λ" "aλbλ" 2) (string-search-all "aa" "aaa") (substring? "x" "")) ; => (3 (0 1) #f)
(string-search-forward "λb" (string-append (make-string 100 #\λ) "b") 0) ; => 99
(list (string-index "a b" #\space) (string-index "ab" char-numeric?)) ; => (1 #f)
(list (string-prefix? "la" "lazy") (string-suffix? "lazy" "zy")) ; => (#t #f)
(list (string-trim "  a b ") (string-trim " ") (string-reverse "abλ")) ; => ("a b" "" "λba")
(list (string-join '("a" "b")) (string-join '() ", ")) ; => ("a b" "")
