;;; Racket's structures and boxes. `src/expand/structure.rs` makes the names, and uses these macros.
;;;
;;; A structure is a record whose first field lists the types that its own type extends. The name of
;;; that field says whether `equal?` and the printer look inside. The other names start with `%`,
;;; which hides them from the printer of plain records.

(define (%make-struct-type (name strict) (transparent? strict) (fields strict))
  (define (hidden (field strict)) (symbol-append '% field))
  (%make-record-type name (%strict-cons (if transparent? '%transparent '%opaque)
                                        (%forced-list 'struct (%map hidden fields)))))

;; What `struct:name` holds: the type, and then those that it extends.
(define-syntax %define-struct-type
  (syntax-rules ()
    ((_ defined lineage name parent transparent? fields)
     (define defined
       (%strict-cons (%make-struct-type 'name transparent? 'fields) (or parent '()))))))

(define-syntax %define-struct-constructor
  (syntax-rules ()
    ((_ name lineage (field ...))
     (define name
       (%built-in-lambda (field ...) (%make-record (%force (car lineage)) lineage field ...))))))

(define-syntax %define-struct-predicate
  (syntax-rules ()
    ((_ name lineage)
     (define name
       (%built-in-lambda ((candidate strict)) (%instance? candidate (car lineage)))))))

(define-syntax %define-struct-accessor
  (syntax-rules ()
    ((_ name lineage index)
     (define name
       (%built-in-lambda ((record strict))
         (%record-ref record (%type-for record (car lineage)) index 'name))))))

(define-syntax %define-struct-mutable-accessor
  (syntax-rules ()
    ((_ name lineage index)
     (define name
       (%built-in-lambda ((record strict))
         (%record-ref-mutable record (%type-for record (car lineage)) index 'name))))))

(define-syntax %define-struct-mutator
  (syntax-rules ()
    ((_ name lineage index)
     (define name
       (%built-in-lambda ((record strict) (value strict))
         (%record-set! record (%type-for record (car lineage)) index value 'name))))))

;; The name of the first field, if `candidate` is a record that has one.
(define (%first-field-name (candidate strict))
  (define type (%record-type-of candidate))
  (and type (pair? (%record-type-fields type)) (car (%record-type-fields type))))

(define (%transparent? (candidate strict)) (eq? (%first-field-name candidate) '%transparent))

(define (%instance? (candidate strict) (type strict))
  (or (%record? candidate type)
      (and (memq (%first-field-name candidate) '(%transparent %opaque))
           (memq type (%record-ref candidate (%record-type-of candidate) 0 'struct))
           #t)))

;; The type to read `record` as: its own, if that extends `type`.
(define (%type-for (record strict) (type strict))
  (cond ((%record? record type) type)
        ((%instance? record type) (%record-type-of record))
        (else type)))

;;; Boxes

(define %box-type (%make-record-type 'box '(%transparent %value)))

(define (box value) (%make-record %box-type '() value))
(define (box? (candidate strict)) (%record? candidate %box-type))
(define (unbox (holder strict)) (%record-ref-mutable holder %box-type 1 'unbox))
(define (set-box! (holder strict) (value strict))
  (%record-set! holder %box-type 1 value 'set-box!))

;;; What `equal?`, hashing and the printer see of a transparent structure, a box or a hash.

(define (%visible-parts (record strict))
  (if (hash? record) (hash->list record) (cdr (%record-contents record))))

;; The parts of `other` that match those of `one`, which has the same type; or #f.
(define (%matching-parts (one strict) (other strict))
  (define (match (entry strict))
    (and (hash-has-key? other (car entry)) (%strict-cons (car entry) (hash-ref other (car entry)))))
  (cond ((not (hash? one)) (%visible-parts other))
        (else (and (eq? (immutable? one) (immutable? other))
                   (= (hash-count one) (hash-count other))
                   (%map match (hash->list one))))))

(define (%opening (record strict))
  (cond ((box? record) "#&")
        ((hash? record) (string "#" (%hash-kind 'write record) "("))
        (else (string "#(struct:" (%record-type-name (%record-type-of record))
                      (if (null? (%visible-parts record)) "" " ")))))

(define (%closing (record strict)) (if (box? record) "" ")"))
