;; What cannot be seen is written by name or by number.
(map integer->char '(0 7 8 9 10 13 27 32 127)) ; => (#\null #\alarm #\backspace #\tab #\newline #\return #\escape #\space #\delete)
(map integer->char '(1 40 160)) ; => (#\x1 #\( #\xa0)
(list (char->digit #\f 16) (char->digit #\9 8) (digit->char 11 16) (digit->char -1 10)) ; => (15 #f #\b #f)
(include "../lib/refusal.scm")
(refusal (integer->char #xd800)) ; => "integer->char: expected a Unicode scalar value, got"
(refusal (char<? #\b #\a "c")) ; => "char<?: expected a character, got"
