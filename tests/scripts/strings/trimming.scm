(list (string-trim "xxaxx" #\x) (string-trim-left "12a3" char-numeric?)) ; => ("a" "a3")
(list (string-trim-right "a..." #\.) (string-trim-both "--" #\-)) ; => ("a" "")
(list (string-trim "xxaxx" "x") (string-trim "xxaxx" "x" #:repeat? #t)) ; => ("xax" "a")
(list (string-trim " a " #:left? #f) (string-trim "12a3" #px"\\d+")) ; => (" a" "a")
(string-trim "a" "" #:repeat? #t) ; => "a"
(string-trim "a" 5)
;; exit: 1
;; stderr: string-trim: expected a procedure, got 5
