;; Bytevectors, and UTF-8.
(list (bytevector) (make-bytevector 2 255) (bytevector-append #u8(1) #u8(2 3))) ; => (#u8() #u8(255 255) #u8(1 2 3))
(define bytes (bytevector-copy #u8(0 1 2 3 4) 1))
(bytevector-u8-set! bytes 0 9)
(bytevector-copy! bytes 1 bytes 0 2)
(list bytes (bytevector-length bytes) (bytevector-u8-ref bytes 3)) ; => (#u8(9 9 2 4) 4 4)
(list (string->utf8 "aλ" 1) (utf8->string #u8(97 206 187 98) 0 3)) ; => (#u8(206 187) "aλ")
(equal? (list->bytevector (map inc '(0 1))) #u8(1 2)) ; => #t
(include "../lib/refusal.scm")
(refusal (bytevector 256)) ; => "bytevector: expected an integer from 0 to 255, got"
(refusal (utf8->string #u8(97 206))) ; => "utf8->string: not UTF-8 after 1 bytes:"
