;;; Enough of Racket's regular expressions to say whether a text matches, as `check-exn` asks.
;;;
;;; A pattern is compiled to a *matcher*: a procedure of a text, an index, and a procedure that is
;;; given the index after the match. It answers #f when no way of matching satisfies that procedure.

(define %regexp-type (%make-record-type 'regexp '(source %matcher)))

(define (regexp? (candidate strict)) (%record? candidate %regexp-type))
(define pregexp regexp)

(define (regexp-match? (pattern strict) (text strict))
  (define matcher
    (%record-ref (if (string? pattern) (regexp pattern) pattern) %regexp-type 1 'regexp-match?))
  (define (from (start strict))
    (and (<= start (string-length text))
         (or (matcher text start (lambda (end) #t)) (from (+ start 1)))))
  (from 0))

(define (%match-one (wanted? strict))
  (lambda ((text strict) (index strict) (then strict))
    (and (< index (string-length text)) (wanted? (string-ref text index)) (then (+ index 1)))))

(define (%match-place (wanted? strict))
  (lambda ((text strict) (index strict) (then strict)) (and (wanted? text index) (then index))))

(define (%match-nothing (text strict) (index strict) (then strict)) (then index))

(define (%match-both (one strict) (other strict))
  (lambda ((text strict) (index strict) (then strict))
    (one text index (lambda ((index strict)) (other text index then)))))

(define (%match-either (one strict) (other strict))
  (lambda ((text strict) (index strict) (then strict))
    (or (one text index then) (other text index then))))

(define (%match-many (one strict))
  (define (many (text strict) (index strict) (then strict))
    (or (one text index (lambda ((next strict)) (and (> next index) (many text next then))))
        (then index)))
  many)

;; The parser's procedures take the characters that are left, and return a pair of what they have
;; made and the characters after it.
(define (regexp (source strict))
  (define (refuse) (%error 'regexp "the pattern is malformed, or is not supported:" source))
  (define (next-is? (left strict) (mark strict)) (and (pair? left) (eqv? (car left) mark)))
  (define (alternatives (left strict))
    (let (((one strict) (series %match-nothing left)))
      (if (next-is? (cdr one) #\|)
          (let (((other strict) (alternatives (cddr one))))
            (%strict-cons (%match-either (car one) (car other)) (cdr other)))
          one)))
  (define (series (so-far strict) (left strict))
    (if (or (null? left) (memv (car left) '(#\| #\))))
        (%strict-cons so-far left)
        (let (((piece strict) (repeated (atom (car left) (cdr left)))))
          (series (%match-both so-far (car piece)) (cdr piece)))))
  (define (repeated (piece strict))
    (define one (car piece))
    (define (again (matcher strict))
      (%strict-cons matcher (if (next-is? (cddr piece) #\?) (cdddr piece) (cddr piece))))
    (cond ((next-is? (cdr piece) #\*) (again (%match-many one)))
          ((next-is? (cdr piece) #\+) (again (%match-both one (%match-many one))))
          ((next-is? (cdr piece) #\?) (again (%match-either one %match-nothing)))
          (else piece)))
  (define (atom (mark strict) (left strict))
    (case mark
      ((#\() (group (if (and (next-is? left #\?) (next-is? (cdr left) #\:)) (cddr left) left)))
      ((#\[) (if (next-is? left #\^) (set not '() (cdr left)) (set identity '() left)))
      ((#\.) (%strict-cons (%match-one char?) left))
      ((#\^) (%strict-cons (%match-place (lambda (text index) (= index 0))) left))
      ((#\$)
       (%strict-cons (%match-place (lambda (text index) (= index (string-length text)))) left))
      ((#\* #\+ #\? #\{) (refuse))
      (else (let (((test strict) (single mark left)))
              (%strict-cons (%match-one (car test)) (cdr test))))))
  (define (group (left strict))
    (let (((inner strict) (alternatives left)))
      (if (next-is? (cdr inner) #\)) (%strict-cons (car inner) (cddr inner)) (refuse))))
  (define (single (mark strict) (left strict))
    (cond ((not (eqv? mark #\\)) (%strict-cons (%character-test 'regexp mark) left))
          ((null? left) (refuse))
          (else (%strict-cons (escaped (car left)) (cdr left)))))
  (define (escaped (mark strict))
    (case mark
      ((#\d) char-numeric?)
      ((#\s) char-whitespace?)
      ((#\w) (lambda (each) (or (char-alphanumeric? each) (eqv? each #\_))))
      (else (if (char-alphanumeric? mark) (refuse) (%character-test 'regexp mark)))))
  (define (set (sense strict) (tests strict) (left strict))
    (cond ((null? left) (refuse))
          ((and (next-is? left #\]) (pair? tests))
           (%strict-cons
            (%match-one (lambda (each) (sense (%any (lambda (test) (test each)) tests))))
            (cdr left)))
          ((and (next-is? (cdr left) #\-) (pair? (cddr left)) (not (next-is? (cddr left) #\])))
           (set sense (cons (lambda (each) (char<=? (car left) each (caddr left))) tests)
                (cdddr left)))
          (else (let (((test strict) (single (car left) (cdr left))))
                  (set sense (cons (car test) tests) (cdr test))))))
  (let (((whole strict) (alternatives (string->list (%checked-string 'regexp source)))))
    (if (null? (cdr whole)) (%make-record %regexp-type source (car whole)) (refuse))))
