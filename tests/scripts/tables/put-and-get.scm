;; The operation table of SICP 2.4.3.
(get 'add '(rational rational)) ; => #f
(put 'add '(rational rational) +)
((get 'add (map car '((rational 1) (rational 2)))) 1 2) ; => 3
(put-coercion 'integer 'real inexact)
(list ((get-coercion 'integer 'real) 1) (get 'integer 'real)) ; => (1.0 #f)
