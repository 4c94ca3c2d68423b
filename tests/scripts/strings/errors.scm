;; Indices and element types are checked.
(include "../lib/refusal.scm")
(refusal (string-ref "abc" 3)) ; => "string-ref: expected an index in range for length 3, got"
(refusal (substring "abc" 2 1)) ; => "substring: expected an index in the range 2 to 3, got"
(refusal (string-append "a" 'b)) ; => "string-append: expected a string, got"
(refusal (list->string '(#\a 1))) ; => "list->string: expected a character, got"
(refusal (string-map char->integer "a")) ; => "string-map: expected a character, got"
(refusal (string-copy! (make-string 2) 1 "ab")) ; => "string-copy!: 2 elements do not fit in the 1 left"
