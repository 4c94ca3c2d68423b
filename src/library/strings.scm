;;; The procedures on strings and symbols that take lists or call back, and MIT Scheme's additions.

(define (list->string (characters strict))
  (%list->string 'list->string (%forced-list 'list->string characters)))

(define (%checked-string who (candidate strict))
  (if (string? candidate) candidate (%error who "expected a string, got" candidate)))

(define (%string-vectors who (strings strict))
  (define (characters (text strict)) (string->vector (%checked-string who text)))
  (%forced-list who (%map characters strings)))

(define (string-map (procedure strict) (text strict) . texts)
  (define vectors (%string-vectors 'string-map (%spine-cons text texts)))
  (%list->string 'string-map (vector->list (%map-vectors 'string-map procedure vectors))))

(define (string-for-each (procedure strict) (text strict) . texts)
  (%walk-vectors 'string-for-each
                 procedure
                 (%string-vectors 'string-for-each (%spine-cons text texts))))

(define (string-null? (text strict)) (= (string-length text) 0))
(define (string-head (text strict) (end strict)) (substring text 0 end))
(define (string-tail (text strict) (start strict)) (substring text start))

(define (string-prefix? (prefix strict) (text strict))
  (define width (string-length prefix))
  (and (<= width (string-length text)) (string=? prefix (string-head text width))))

(define (string-suffix? (suffix strict) (text strict))
  (define start (- (string-length text) (string-length suffix)))
  (and (>= start 0) (string=? suffix (string-tail text start))))

(define (substring? (pattern strict) (text strict))
  (and (string-search-forward pattern text) #t))

(define (string-search-all (pattern strict) (text strict))
  (define (from (start strict))
    (define found (and (<= start (string-length text)) (string-search-forward pattern text start)))
    (if found (%strict-cons found (from (+ found 1))) '()))
  (from 0))

;; `wanted` is a character or a test of one.
(define (%character-test who (wanted strict))
  (if (char? wanted)
      (lambda ((character strict)) (char=? character wanted))
      (%checked-procedure who wanted)))

;; Moves from `start` by `step` while `test` gives `answer`. Returns the index where it stops, or #f at
;; the end of the text.
(define (%skip-while (answer strict) (test strict) (text strict) (start strict) (step strict))
  (and (< -1 start (string-length text))
       (let ()
         (define character (string-ref text start))
         (if (eq? (not answer) (not (test character)))
             (%skip-while answer test text (+ start step) step)
             start))))

(define (string-index (text strict) (wanted strict))
  (%skip-while #f (%character-test 'string-index wanted) text 0 1))

;; `unwanted` is a character or a test of one, as in SRFI 13, and every such character goes. Or it is a
;; string or a regexp, as in Racket, and one match goes unless `#:repeat?` is true.
(define (%trim who (text strict) (options strict) (left? strict) (right? strict))
  (define given (%positional who options '(#:left? #:right? #:repeat?)))
  (define unwanted
    (cond ((null? given) char-whitespace?)
          ((null? (cdr given)) (%force (car given)))
          (else (%error who "expected one thing to trim, got" given))))
  (define (trim (text strict) (wanted? strict) (from-left? strict))
    (define width (if wanted? (%unwanted-width who unwanted text from-left?) 0))
    (define rest
      (if from-left? (string-tail text width) (string-head text (- (string-length text) width))))
    (if (and (> width 0) (%option options '#:repeat? #f)) (trim rest #t from-left?) rest))
  (trim (trim (%checked-string who text) (%option options '#:left? left?) #t)
        (%option options '#:right? right?)
        #f))

;; How many characters at one end of `text` are `unwanted`.
(define (%unwanted-width who (unwanted strict) (text strict) (from-left? strict))
  (define end (string-length text))
  (define (is-at-end? (place strict)) (if from-left? (= (car place) 0) (= (cdr place) end)))
  (cond ((string? unwanted)
         (if ((if from-left? string-prefix? string-suffix?) unwanted text)
             (string-length unwanted)
             0))
        ((regexp? unwanted)
         (let (((place strict) (find is-at-end? (regexp-match-positions* unwanted text))))
           (if place (- (cdr place) (car place)) 0)))
        (from-left? (or (%skip-while #t (%character-test who unwanted) text 0 1) end))
        (else (- end 1 (or (%skip-while #t (%character-test who unwanted) text (- end 1) -1) -1)))))

(define (string-trim (text strict) . options) (%trim 'string-trim text options #t #t))
(define (string-trim-left (text strict) . options) (%trim 'string-trim-left text options #t #f))
(define (string-trim-right (text strict) . options) (%trim 'string-trim-right text options #f #t))
(define string-trim-both string-trim)

;; Text that is too long loses characters from the side that would have been padded.
(define string-pad-left
  (case-lambda
    (((text strict) (width strict)) (string-pad-left text width #\space))
    (((text strict) (width strict) (padding strict))
     (define lack (- (%checked-count 'string-pad-left width) (string-length text)))
     (if (> lack 0) (string-append (make-string lack padding) text) (string-tail text (- lack))))))

(define string-pad-right
  (case-lambda
    (((text strict) (width strict)) (string-pad-right text width #\space))
    (((text strict) (width strict) (padding strict))
     (define lack (- (%checked-count 'string-pad-right width) (string-length text)))
     (if (> lack 0) (string-append text (make-string lack padding)) (string-head text width)))))

(define string-join
  (case-lambda
    (((texts strict)) (string-join texts " "))
    (((texts strict) (separator strict))
     (define (pieces (texts strict) (before strict))
       (%list-case 'string-join texts
         (() '())
         ((head . tail)
          (%strict-cons before
                        (%strict-cons (%checked-string 'string-join head)
                                      (pieces tail separator))))))
     (%checked-string 'string-join separator)
     (%apply string-append (pieces texts "")))))

;;; Symbols

(define (symbol-append . symbols)
  (define names (%forced-list 'symbol-append (%map symbol->string symbols)))
  (string->symbol (%apply string-append names)))

(define %symbols-generated (make-strong-eqv-hash-table))

(define generate-uninterned-symbol
  (case-lambda
    (() (generate-uninterned-symbol 'g))
    (((prefix strict))
     (define number (+ (hash-table-ref/default %symbols-generated 'count 0) 1))
     (hash-table-set! %symbols-generated 'count number)
     (string->uninterned-symbol (string prefix number)))))

(define gensym generate-uninterned-symbol)
