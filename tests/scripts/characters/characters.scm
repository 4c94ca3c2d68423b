;; Characters are Unicode scalar values.
(list (char<? #\a #\b #\c) (char>=? #\b #\b #\c) (char-ci=? #\Σ #\ς #\σ)) ; => (#t #f #t)
(map char-alphabetic? '(#\λ #\1 #\_)) ; => (#t #f #f)
(map char-numeric? '(#\7 #\x667 #\½)) ; => (#t #t #f)
(map char-whitespace? '(#\tab #\xa0 #\a)) ; => (#t #t #f)
(list (char-upper-case? #\Ä) (char-lower-case? #\Ä)) ; => (#t #f)
(list (char-upcase #\λ) (char-upcase #\ß) (char-downcase #\1) (char-foldcase #\Q)) ; => (#\Λ #\ß #\1 #\q)
(map digit-value '(#\0 #\x667 #\x1d7d9 #\a)) ; => (0 7 1 #f)
(list (char->integer #\x10ffff) (integer->char 955)) ; => (1114111 #\λ)
