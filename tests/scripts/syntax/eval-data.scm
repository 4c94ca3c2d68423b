;; An operand of eval may hold procedures and cycles.
(eval (list + 1 (list 'car ''(2))) user-initial-environment) ; => 3
(eval '(cadr '#0=(a . #0#)) user-initial-environment) ; => a
