;; Bytevector ports.
(define in (open-input-bytevector #u8(1 2 3 4 5)))
(list (binary-port? in) (textual-port? in) (u8-ready? in) (peek-u8 in)) ; => (#t #f #t 1)
(read-u8 in) ; => 1
(read-bytevector 2 in) ; => #u8(2 3)
(define room (make-bytevector 4 0))
(read-bytevector! room in 1) ; => 2
room ; => #u8(0 4 5 0)
(list (eof-object? (read-u8 in)) (eof-object? (read-bytevector 1 in))) ; => (#t #t)
(define out (open-output-bytevector))
(write-u8 7 out)
(write-bytevector #u8(1 2 3) out 1 2)
(get-output-bytevector out) ; => #u8(7 2)
