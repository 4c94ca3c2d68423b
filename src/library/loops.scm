;;; Racket's `for` and its kin, and the sequences that they walk.
;;;
;;; A loop holds a *cursor* for each sequence: a list or a stream of the elements that are left.

(define (%cursor (sequence strict))
  (cond ((or (pair? sequence) (null? sequence)) sequence)
        ((exact-nonnegative-integer? sequence) (in-range sequence))
        ((vector? sequence) (in-vector sequence))
        ((string? sequence) (in-string sequence))
        ((hash? sequence) (in-hash sequence))
        (else (%error 'for "expected a sequence, got" sequence))))

(define (%advance (cursor strict))
  (define tail (%force (cdr cursor)))
  (cond ((or (pair? tail) (null? tail)) tail)
        ((promise? tail) (force tail))
        (else (%not-a-list 'for tail))))

(define in-range
  (case-lambda
    (((end strict)) (in-range 0 end 1))
    (((start strict) (end strict)) (in-range start end 1))
    (((start strict) (end strict) (step strict))
     (if (if (negative? step) (> start end) (< start end))
         (cons-stream start (in-range (+ start step) end step))
         '()))))

(define (in-inclusive-range (start strict) (end strict) (step 1))
  (if (if (negative? step) (>= start end) (<= start end))
      (cons-stream start (in-inclusive-range (+ start step) end step))
      '()))

(define (in-naturals (start 0))
  (cons-stream (%checked-count 'in-naturals start) (in-naturals (+ start 1))))

(define (in-list (items strict))
  (if (or (pair? items) (null? items)) items (%not-a-list 'in-list items)))

(define in-stream %cursor)
(define (in-value value) (list value))
(define (in-string (text strict)) (string->list text))

;; An element is read when the loop comes to it.
(define (in-vector (source strict))
  (%stream-map (lambda ((index strict)) (vector-ref source index))
               (in-range (%vector-size 'in-vector source))))

(define (in-hash (table strict)) (hash-map table values))
(define in-hash-keys hash-keys)
(define in-hash-values hash-values)
(define in-hash-pairs hash->list)

;; (%loop nests? (total ...) (next stop) (walked ...) (clause ...) (step operand ...))
;;
;; `next` goes on to the next element with new totals, and `stop` ends the whole loop with them.
;; The clauses in `walked` go in step; a test ends such a group, as every clause does if `nests?`.
;; Innermost is the use of a macro, (step next stop operand ...).
(define-syntax %loop
  (syntax-rules (#:when #:unless #:break)
    ((_ nests? totals (next stop) () () (step operand ...))
     (step next stop operand ...))
    ((_ nests? (total ...) (next stop) () (#:when test . clauses) body)
     (if test (%loop nests? (total ...) (next stop) () clauses body) (next total ...)))
    ((_ nests? totals exits () (#:unless test . clauses) body)
     (%loop nests? totals exits () (#:when (not test) . clauses) body))
    ((_ nests? (total ...) (next stop) () (#:break test . clauses) body)
     (if test (stop total ...) (%loop nests? (total ...) (next stop) () clauses body)))
    ((_ #t totals exits () ((name sequence) . clauses) body)
     (%walk #t totals exits ((name sequence cursor)) clauses body))
    ((_ #f totals exits (walked ...) ((name sequence) . clauses) body)
     (%loop #f totals exits (walked ... (name sequence cursor)) clauses body))
    ((_ nests? totals exits () (clause . clauses) body)
     (syntax-error "expected [name sequence], #:when, #:unless or #:break in a loop, found" clause))
    ((_ nests? totals exits walked clauses body)
     (%walk nests? totals exits walked clauses body))))

(define-syntax %walk
  (syntax-rules ()
    ((_ nests? (total ...) (next stop) ((name sequence cursor) ...) clauses body)
     (let loop (((cursor strict) (%cursor sequence)) ... ((total strict) total) ...)
       (define (again (total strict) ...) (loop (%advance cursor) ... total ...))
       (if (and (pair? cursor) ...)
           (%with-elements ((name cursor) ...)
             (%loop nests? (total ...) (again stop) () clauses body))
           (next total ...))))))

(define-syntax %with-elements
  (syntax-rules ()
    ((_ () body) body)
    ((_ (((name ...) cursor) . more) body)
     (receive (name ...) (car cursor) (%with-elements more body)))
    ((_ ((name cursor) . more) body)
     (let () (define name (car cursor)) (%with-elements more body)))))

;; A `#:break` among the forms of a body ends the loop there.
(define-syntax %loop-body
  (syntax-rules (#:break)
    ((_ next stop totals (step ...) (before ...) (last))
     (let () before ... (step ... next stop last)))
    ((_ next stop (total ...) step (before ...) (#:break test . after))
     (let () before ... (if test (stop total ...)
       (%loop-body next stop (total ...) step () after))))
    ((_ next stop totals step (before ...) (form . after))
     (%loop-body next stop totals step (before ... form) after))))

;; (step ... next stop last) says what becomes of the last expression of the body, and `result` is
;; the value of the loop.
(define-syntax %for
  (syntax-rules ()
    ((_ nests? ((total start) ...) result clauses step body)
     (let (((total strict) start) ...)
       (define (finish total ...) result)
       (%loop nests? (total ...) (finish finish) () clauses
              (%loop-body (total ...) step () body))))))

(define-syntax %step
  (syntax-rules ()
    ((_ "effect" next stop last) (begin (%force last) (next)))
    ;; With strict pairs the elements accumulate in `made`, in reverse. With lazy ones it stays empty.
    ((_ "list" made next stop last)
     (let (((cell strict) (cons last (if (%lazy-pairs?) (next '()) made))))
       (if (%lazy-pairs?) cell (next cell))))
    ((_ "and" next stop last) (let (((value strict) last)) (if value (next value) #f)))
    ((_ "or" next stop last) (or last (next)))
    ((_ "first" next stop last) last)
    ((_ "fold" (total) next stop last) (next last))
    ((_ "fold" totals next stop last) (call-with-values (lambda () last) next))
    ((_ "with" combine total next stop last) (next (combine total last)))))

(define-syntax %fold-loop
  (syntax-rules ()
    ((_ nests? ((total start) ...) result clauses body)
     (%for nests? ((total start) ...) result clauses (%step "fold" (total ...)) body))))

(define-syntax %kind-of-loop
  (syntax-rules ()
    ((_ nests? "effect" clauses body) (%for nests? () (if #f #f) clauses (%step "effect") body))
    ((_ nests? "list" clauses body)
     (%for nests? ((made '())) (reverse made) clauses (%step "list" made) body))
    ((_ nests? "vector" clauses body) (list->vector (%kind-of-loop nests? "list" clauses body)))
    ((_ nests? "and" clauses body) (%for nests? ((all #t)) all clauses (%step "and") body))
    ((_ nests? "or" clauses body) (%for nests? () #f clauses (%step "or") body))
    ((_ nests? "first" clauses body) (%for nests? () #f clauses (%step "first") body))
    ((_ nests? "last" clauses body) (%fold-loop nests? ((latest #f)) latest clauses body))
    ((_ nests? (combine start) clauses body)
     (%for nests? ((total start)) total clauses (%step "with" combine total) body))))

(define (%hash-with (table strict) (entry strict))
  (receive (key value) entry (hash-set table key value)))

(define-syntax %loop-keyword
  (syntax-rules ()
    ((_ nests? "fold")
     (syntax-rules (#:result)
       ((_ ((name start) (... ...)) (clause (... ...)) body . more)
        (%fold-loop nests? ((name start) (... ...)) (values name (... ...))
                    (clause (... ...)) (body . more)))
       ((_ ((name start) (... ...) #:result result) (clause (... ...)) body . more)
        (%fold-loop nests? ((name start) (... ...)) result (clause (... ...)) (body . more)))))
    ((_ nests? kind)
     (syntax-rules ()
       ((_ (clause (... ...)) body . more)
        (%kind-of-loop nests? kind (clause (... ...)) (body . more)))))))

(define-syntax %keyword:for (%loop-keyword #f "effect"))
(define-syntax %keyword:for* (%loop-keyword #t "effect"))
(define-syntax %keyword:for/list (%loop-keyword #f "list"))
(define-syntax %keyword:for*/list (%loop-keyword #t "list"))
(define-syntax %keyword:for/vector (%loop-keyword #f "vector"))
(define-syntax %keyword:for*/vector (%loop-keyword #t "vector"))
(define-syntax %keyword:for/and (%loop-keyword #f "and"))
(define-syntax %keyword:for*/and (%loop-keyword #t "and"))
(define-syntax %keyword:for/or (%loop-keyword #f "or"))
(define-syntax %keyword:for*/or (%loop-keyword #t "or"))
(define-syntax %keyword:for/first (%loop-keyword #f "first"))
(define-syntax %keyword:for*/first (%loop-keyword #t "first"))
(define-syntax %keyword:for/last (%loop-keyword #f "last"))
(define-syntax %keyword:for*/last (%loop-keyword #t "last"))
(define-syntax %keyword:for/fold (%loop-keyword #f "fold"))
(define-syntax %keyword:for*/fold (%loop-keyword #t "fold"))
(define-syntax %keyword:for/sum (%loop-keyword #f (+ 0)))
(define-syntax %keyword:for*/sum (%loop-keyword #t (+ 0)))
(define-syntax %keyword:for/product (%loop-keyword #f (* 1)))
(define-syntax %keyword:for*/product (%loop-keyword #t (* 1)))
(define-syntax %keyword:for/hash (%loop-keyword #f (%hash-with (%racket:hash))))
(define-syntax %keyword:for*/hash (%loop-keyword #t (%hash-with (%racket:hash))))
