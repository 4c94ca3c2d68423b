;;; MIT Scheme's additions to the tests of characters.

(define (char-ascii? (character strict)) (< (char->integer character) 128))

(define (char-alphanumeric? (character strict))
  (or (char-alphabetic? character) (char-numeric? character)))
