;; The names are joined at run time, so that no code pins them. Each collection is followed by new
;; symbols, which would take the entry of one that was freed in error.
(define (named text) (string->symbol (string-append "kept-" text)))
(define (churn)
  (! (heap-live-bytes))
  (for-each (lambda (text) (! (string->symbol text))) '("u" "v" "w" "x" "y" "z")))
(define-record-type holder (make-holder content) holder? (content content))
(define global (named "global"))
(define in-pair (!! (list (named "pair"))))
(define in-record (make-holder (! (named "record"))))
(define in-promise (delay (named "promise")))
(define in-closure (let ((symbol (named "closure"))) (! symbol) (lambda () symbol)))
(define table (make-equal-hash-table))
(hash-table-set! table (named "key") (! (named "value")))
(define unique (string->uninterned-symbol "kept-global"))
(define hash-before (equal-hash (named "dropped")))
(let () (! global) (! (content in-record)) (! (force in-promise)) (! unique) (! hash-before) (churn))
(list global (car in-pair) (content in-record)) ; => (kept-global kept-pair kept-record)
(list (force in-promise) (in-closure)) ; => (kept-promise kept-closure)
(hash-table-ref/default table (named "key") #f) ; => kept-value
(list (eq? global (named "global")) (eq? global unique)) ; => (#t #f)
(= hash-before (equal-hash (named "dropped"))) ; => #t

;; Only a waiting frame holds this one.
(define (across (symbol strict)) (churn) symbol)
(across (named "frame")) ; => kept-frame

;; Only compiled code holds this one.
(define (literal) 'kept-literal)
(symbol? (literal)) ; => #t
(churn)
(list (literal) (eq? (literal) (named "literal"))) ; => (kept-literal #t)

;; A hot loop may have its symbol folded into optimised code.
(define (hot (symbol strict))
  (let loop ((count 0))
    (cond ((= count 300) symbol)
          (else (when (= (remainder count 100) 99) (churn)) (loop (+ count 1))))))
(hot (named "loop")) ; => kept-loop
