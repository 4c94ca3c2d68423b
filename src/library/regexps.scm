;;; Racket's regular expressions, on strings. The primitive `%regexp-search` does the matching.
;;;
;;; A *match* is a list with the span of the whole match, and then that of each group. A span is a
;;; pair of indices, or #f for a group that took no part.

;; The second field is true of `pregexp`'s syntax.
(define %regexp-type (%make-record-type 'regexp '(source %extended?)))

(define (%make-regexp who (source strict) (extended? strict))
  (%regexp-search who source extended? 'test "")
  (%make-record %regexp-type (%force (string-copy source)) extended?))

(define (regexp (source strict)) (%make-regexp 'regexp source #f))
(define (pregexp (source strict)) (%make-regexp 'pregexp source #t))
(define (regexp? (candidate strict)) (%record? candidate %regexp-type))
(define (pregexp? (candidate strict))
  (and (regexp? candidate) (%record-ref candidate %regexp-type 1 'pregexp?)))

;; A list of matches. `wanted` is `all`, `first`, or `test` for the first without its groups.
(define (%matches who (pattern strict) (wanted strict) (text strict) (start strict) (end strict))
  (define (search (source strict) (extended? strict))
    (%regexp-search who source extended? wanted text start
                    (or end (string-length (%checked-string who text)))))
  (cond ((string? pattern) (search pattern #f))
        ((regexp? pattern) (search (%record-ref pattern %regexp-type 0 who) (pregexp? pattern)))
        (else (%error who "expected a regexp or a string, got" pattern))))

(define (%matched-texts (text strict) (match strict))
  (define (spanned (span strict)) (and span (substring text (car span) (cdr span))))
  (%forced-list 'regexp (%map spanned match)))

;;; Matching

(define (regexp-match? pattern text (start 0) (end #f))
  (pair? (%matches 'regexp-match? pattern 'test text start end)))

(define (regexp-match-exact? pattern text)
  (equal? (%matches 'regexp-match-exact? pattern 'test text 0 #f) `(((0 . ,(string-length text))))))

(define (regexp-match-positions pattern text (start 0) (end #f))
  (%any identity (%matches 'regexp-match-positions pattern 'first text start end)))

(define (regexp-match pattern text (start 0) (end #f))
  (%any (lambda (match) (%matched-texts text match))
        (%matches 'regexp-match pattern 'first text start end)))

;; `options` are a start, an end, and `#:match-select` with a procedure that picks from each match.
(define (%select-from-all who pattern text (options strict) (convert strict))
  (define (search (start 0) (end #f)) (%matches who pattern 'all text start end))
  (define select (%option options '#:match-select car))
  (define matches (apply search (%positional who options '(#:match-select))))
  (%map select (%forced-list who (%map convert matches))))

(define (regexp-match-positions* pattern text . options)
  (%select-from-all 'regexp-match-positions* pattern text options identity))

(define (regexp-match* pattern text . options)
  (%select-from-all 'regexp-match* pattern text options (lambda (match) (%matched-texts text match))))

;;; Splitting and replacing

;; The parts of `text` from `start` to `end` that lie around `matches`.
(define (%gaps (text strict) (matches strict) (start strict) (end strict))
  (if (null? matches)
      (%strict-cons (substring text start (or end (string-length text))) '())
      (%strict-cons (substring text start (caaar matches))
                    (%gaps text (cdr matches) (cdaar matches) end))))

(define (regexp-split pattern text (start 0) (end #f))
  (%gaps text (%matches 'regexp-split pattern 'all text start end) start end))

(define (%replace who pattern (wanted strict) (text strict) (insert strict))
  (define matches (%force (%matches who pattern wanted text 0 #f)))
  (define gaps (%gaps text matches 0 #f))
  (define (replacement (match strict))
    (define texts (%matched-texts text match))
    (if (string? insert)
        (%filled-template (string->list insert) texts)
        (list (%checked-string who (%apply insert texts)))))
  (define (pieces (match strict) gap) (%append (replacement match) (list gap)))
  (unless (or (string? insert) (procedure? insert))
    (%error who "expected a string or a procedure, got" insert))
  (string-join (cons (car gaps) (append-map pieces matches (cdr gaps))) ""))

(define (regexp-replace pattern text insert) (%replace 'regexp-replace pattern 'first text insert))
(define (regexp-replace* pattern text insert) (%replace 'regexp-replace* pattern 'all text insert))

(define (regexp-replaces text replacements)
  (define (replace (replacement strict) (text strict))
    (%replace 'regexp-replaces (car replacement) 'all text (cadr replacement)))
  (%fold 'regexp-replaces replace text replacements))

;; The strings that a template stands for. In it `&` is the whole match, and a backslash with up to two
;; digits is that group. `\&` and `\\` are literal, `\$` is nothing, and any other backslash is `&`.
(define (%filled-template (left strict) (texts strict))
  (define (next (index strict)) (and (pair? (list-tail left index)) (list-ref left index)))
  (define (digit (index strict)) (and (next index) (char->digit (next index) 10)))
  (define (group (number strict)) (or (and (< number (length texts)) (list-ref texts number)) ""))
  (cond ((null? left) '())
        ((eqv? (car left) #\&) (%strict-cons (group 0) (%filled-template (cdr left) texts)))
        ((not (eqv? (car left) #\\))
         (%strict-cons (string (car left)) (%filled-template (cdr left) texts)))
        ((memv (next 1) '(#\& #\\))
         (%strict-cons (string (next 1)) (%filled-template (cddr left) texts)))
        ((eqv? (next 1) #\$) (%filled-template (cddr left) texts))
        ((not (digit 1)) (%strict-cons (group 0) (%filled-template (cdr left) texts)))
        ((not (digit 2)) (%strict-cons (group (digit 1)) (%filled-template (cddr left) texts)))
        (else (%strict-cons (group (+ (* 10 (digit 1)) (digit 2)))
                            (%filled-template (cdddr left) texts)))))

;;; Quoting

(define (regexp-quote text (case-sensitive? #t))
  (define quoted (%replace 'regexp-quote "[][(){}.*+?|^$\\\\]" 'all text "\\\\&"))
  (if case-sensitive? quoted (string-append "(?i:" quoted ")")))

(define (regexp-replace-quote text) (%replace 'regexp-replace-quote "[&\\\\]" 'all text "\\\\&"))
