;; Racket's regular expressions.
;; flags: --strategy value
;; flags: --strategy need
(regexp-match #px"(\\w+)@(\\w+)(\\.org)?" "to: ada@home.") ; => ("ada@home" "ada" "home" #f)
(regexp-match "x" "abc") ; => #f
(regexp-match-positions #rx"é(.)" "ééàé" 1) ; => ((1 . 3) (2 . 3))
(regexp-match #rx"^b.$" "abcd" 1 3) ; => ("bc")
(regexp-match* #px"\\d+" "1, 22 and 333") ; => ("1" "22" "333")
(regexp-match* #rx"(.)=(.)" "a=1 b=2" #:match-select cdr) ; => (("a" "1") ("b" "2"))
(regexp-match-positions* #rx"o*" "foo") ; => ((0 . 0) (1 . 3) (3 . 3))
(list (regexp-match-exact? #rx"a+" "aa") (regexp-match-exact? #rx"a+" "aab")) ; => (#t #f)
(regexp-split #rx" *, *" "a, b ,,c") ; => ("a" "b" "" "c")
(regexp-split #px"\\b" "it is") ; => ("" "it" " " "is" "")
(string-split " a  b " #px"\\s+") ; => ("a" "b")
(regexp-replace #rx"(.)(.)" "abcd" "\\2\\1\\$0&\\&\\\\\\7") ; => "ba0ab&\\cd"
(regexp-replace* #rx"^a" "aaa" "b") ; => "baa"
(regexp-replace* #px"(\\w)\\w*" "lazy lists" (lambda (all first) (string-upcase first))) ; => "L L"
(regexp-replaces "ab" (list (list #rx"a" "b") (list #rx"b" "c"))) ; => "cc"
(regexp-quote "1+[2]\\") ; => "1\\+\\[2\\]\\\\"
(regexp-replace "a" "a" (regexp-replace-quote "&\\1")) ; => "&\\1"

;; Only `#px` has counts and named classes.
(map (lambda (pattern) (regexp-match pattern "a{2} aaa")) (list #rx"a{2}" #px"a{2}" #px"[[:space:]]a{1,}?"))
; => (("a{2}") ("aa") (" a"))
(map pregexp? (list #rx"a" #px"a" "a")) ; => (#f #t #f)

;; Sets, classes and modes.
(regexp-match #rx"[]a-c-]+" "x]b-d") ; => ("]b-")
(regexp-match #rx"[/\\]+" "a/\\b") ; => ("/\\")
(regexp-match #rx"\\d\\s\\w" "x٣ é") ; => ("٣ é")
(regexp-match #px"[^\\W\\d]+" "12ab_3") ; => ("ab_")
(regexp-match #rx"(?i:é[^a])" "éA ÉB") ; => ("ÉB")
(regexp-match* #rx"(?m:^.+$)" "a\nb") ; => ("a" "b")
(regexp-match* #rx"^.+$" "a\nb") ; => ("a\nb")
(regexp-match #rx"[&&~~]+" "a&~") ; => ("&~")

;; Backtracking would try 2^80 ways.
(regexp-match? #rx"^(a|a)*(a*)*$" (string-append (make-string 80 #\a) "b")) ; => #f

(define (refusal source) (guard (error (#t (condition/report-string error))) (pregexp source)))
(for-each (lambda (source) (displayln (refusal source)))
          '("(a)\\1" "a(?=b)" "(a" "a)" "[a" "a**" "a{2,1}" "\\q" "(a{1000}){1000}"))
; => pregexp: backreferences are not supported, in "(a)\\1"
; => pregexp: lookahead and lookbehind are not supported, in "a(?=b)"
; => pregexp: a `(` is not closed, in "(a"
; => pregexp: a `)` closes nothing, in "a)"
; => pregexp: a `[` is not closed, in "[a"
; => pregexp: `*` has nothing to repeat, in "a**"
; => pregexp: expected `{n}`, `{n,}`, `{,m}` or `{n,m}` with n <= m, in "a{2,1}"
; => pregexp: `\q` is no escape, in "\\q"
; => pregexp: the pattern is too large, in "(a{1000}){1000}"
(define (nested depth) (string-append (string-join (make-list depth "(a|b") "") (string-join (make-list depth ")*") "")))
(regexp-match? (nested 250) "b") ; => #t
(substring? "nested more than 250 deep" (refusal (nested 251))) ; => #t
