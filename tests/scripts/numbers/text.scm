;; Numbers to and from text.
(list 0.001 100.0 1e21 1e-7 -1.5e300 5e-324) ; => (0.001 100.0 1e21 1e-7 -1.5e300 5e-324)
(list (number->string -255 16) (number->string 5/8 2)) ; => ("-ff" "101/1000")
(string->number (number->string 0.1 2) 2) ; => 0.1
(list (string->number "ff" 16) (string->number "#d10" 2) (string->number "#e2.5e-1")) ; => (255 10 1/4)
(map string->number '("" "-" "1/0" "1 " "1e" "#e1e999999999999")) ; => (#f #f #f #f #f #f)
