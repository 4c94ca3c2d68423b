;; The lexical syntax of R7RS, and brackets.
'[a {b} #;(gone) #| nested #| twice |# |# . (c)] ; => (a (b) c)
(list #true #F #x-ff #b101 #e1.5 #i1/2 .5 1e3) ; => (#t #f -255 5 3/2 0.5 0.5 1000.0)
(map char->integer '(#\a #\space #\x3bb #\( #\alarm)) ; => (97 32 955 40 7)
(string-length "a\x41;\t\
                b") ; => 4
(symbol->string '|two words|) ; => "two words"
(vector-ref #(1 #u8(2)) 1) ; => #u8(2)
(let ((shared '(#0=(a) #0#))) (eq? (car shared) (cadr shared))) ; => #t
(list-ref '#1=(a b . #1#) 5) ; => b
#!fold-case
'Folded ; => folded
#!no-fold-case
'Kept ; => Kept
