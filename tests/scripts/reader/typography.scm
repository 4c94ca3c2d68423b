;; Text pasted from the book's PDF.
(deﬁne (ﬂip x) (− x))
(flip −2) ; => 2
(cons ’a ‘(b ,(∗ 2 3))) ; => (a b 6)
(string-length “a−b”) ; => 3
