(map real->decimal-string '(3.14159 5 1/8 2.675 -0.001 0.999))
; => ("3.14" "5.00" "0.12" "2.67" "-0.00" "1.00")
(list (real->decimal-string 1/3 5) (real->decimal-string 2.5 0)) ; => ("0.33333" "2.")
(real->decimal-string +inf.0)
;; exit: 1
;; stderr: expected a finite number
