;; Symbols, and how strings and symbols are written so that they read back.
(list (symbol=? 'a 'a 'a) (eq? 'Ab (string->symbol "Ab")) (symbol->string 'λ)) ; => (#t #t "λ")
(map string->symbol '("" "a b" "12" "." "a|b" "#t" "1+" "...")) ; => (|| |a b| |12| |.| |a\|b| |#t| 1+ ...)
(string #\" #\\ #\newline #\x1 #\λ) ; => "\"\\\n\x1;λ"
(list (symbol-append 'a 'b) (symbol<? 'a 'b) (eq? (gensym) (gensym))) ; => (ab #t #f)
(eq? 'a (string->uninterned-symbol "a")) ; => #f
