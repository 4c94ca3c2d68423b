;; Each element is printed before the next is computed.
;; exit: 1
(display (cons* 1 (begin (display "!") 2) (error "stop"))) ; => (1 !2
