;; Comparison is by code point, and case follows Unicode's full rules.
(list (string<? "" "a" "ab" "b") (string=? "a" "a" "b") (string>=? "b" "B")) ; => (#t #f #t)
(list (string-ci=? "Straße" "STRASSE") (string-ci<? "a" "B")) ; => (#t #t)
(list (string-upcase "maß") (string-downcase "ΟΔΟΣ") (string-foldcase "ΟΔΟΣ")) ; => ("MASS" "οδος" "οδοσ")
