;;; Hash tables, by the names of SRFI 69 and of MIT Scheme, and the book's `put` and `get`.
;;;
;;; The primitives store the entries, and find a key by themselves unless that needs forcing or a
;;; call of the program's own equivalence. Then they answer #t, and the search is made here.
;;; Values are forced as they go in. Entries are listed in the order of their arrival.

;;; Making

(define (make-strong-eqv-hash-table . size) (%make-table 0 eqv? hash-by-identity))
(define (make-equal-hash-table . size) (%make-table 1 equal? equal-hash))
(define make-strong-eq-hash-table make-strong-eqv-hash-table)
(define make-key-weak-eqv-hash-table make-strong-eqv-hash-table)
(define make-eqv-hash-table make-strong-eqv-hash-table)
(define make-eq-hash-table make-strong-eqv-hash-table)
(define make-string-hash-table make-equal-hash-table)

(define make-hash-table
  (case-lambda
    (() (make-equal-hash-table))
    (((same? strict)) (if (number? same?) (make-equal-hash-table) (%table-by same? #f)))
    (((same? strict) (hasher strict) . options)
     (%table-by same? (and (procedure? hasher) hasher)))))

;; An unknown equivalence with no hash function gets a constant hash, which is slow but never wrong.
(define (%table-by (same? strict) (hasher strict))
  (%checked-procedure 'make-hash-table same?)
  (cond ((or (eq? same? eq?) (eq? same? eqv?)) (%make-table 0 same? hash-by-identity))
        ((or (eq? same? equal?) (eq? same? string=?)) (%make-table 1 same? equal-hash))
        (hasher (%make-table #f same? hasher))
        ((eq? same? string-ci=?) (%make-table #f same? string-ci-hash))
        ((eq? same? =) (%make-table #f same? %number-hash))
        (else (%make-table #f same? (lambda (key) 0)))))

;; The first association of a key is the one that counts.
(define (alist->hash-table (associations strict) . options)
  #;(effects compares looks-up identifies makes)
  (define table (%own (%apply make-hash-table options)))
  (%for-each (lambda ((association strict))
               (unless (hash-table-contains? table (car association))
                 (hash-table-set! table (car association) (cdr association))))
             (%forced-list 'alist->hash-table associations))
  (%disown table))

(define (hash-table-copy (table strict) . mutable?)
  #;(effects compares looks-up identifies makes)
  (define copy (%make-table (%table-field 'hash-table-copy table 4)
                            (hash-table-equivalence-function table)
                            (hash-table-hash-function table)))
  (%disown (hash-table-merge! (%own copy) table)))

(define (hash-table-equivalence-function (table strict))
  (%table-field 'hash-table-equivalence-function table 5))

(define (hash-table-hash-function (table strict)) (%table-field 'hash-table-hash-function table 6))

;;; Hashes

;; Forces `key` as it hashes. It must visit the same parts as the primitives do in an evaluated key.
(define (%equal-hash (key strict))
  (define (walk (waiting strict) (budget strict) (so-far strict))
    (if (or (null? waiting) (= budget 0))
        so-far
        (let ()
          (define node (%force (car waiting)))
          (walk (%with-children node (cdr waiting) budget) (- budget 1) (%mix-part so-far node)))))
  (walk (%strict-cons key '()) (%hashed-nodes) 0))

(define (%mix-part (so-far strict) (node strict))
  (%mix-hash so-far (if (%transparent? node) (%record-type-of node) node)))

;; The parts of `node`, unforced, and then `waiting`. A vector gives at most `budget` of its elements.
(define (%with-children (node strict) (waiting strict) (budget strict))
  (cond ((pair? node)
         (let ()
           (define head (car node))
           (define tail (cdr node))
           (%spine-cons head (%spine-cons tail waiting))))
        ((vector? node) (%append (vector->list node 0 (min budget (vector-length node))) waiting))
        ((and (%transparent? node) (not (hash? node))) (%append (%visible-parts node) waiting))
        (else waiting)))

(define (%bounded (code strict) (bound strict)) (if (null? bound) code (modulo code (car bound))))

(define (equal-hash (key strict) . bound) (%bounded (%equal-hash key) bound))
(define (hash-by-identity (key strict) . bound) (%bounded (%eqv-hash key) bound))
(define (string-ci-hash (key strict) . bound) (%bounded (%equal-hash (string-foldcase key)) bound))

;; Adding a float zero makes one key of 2 and 2.0, and of 0.0 and -0.0.
(define (%number-hash (key strict)) (%eqv-hash (+ key 0.)))

(define hash equal-hash)
(define string-hash equal-hash)
(define eq-hash hash-by-identity)
(define eqv-hash hash-by-identity)

;;; Searching

;; The slot of `key`, or #f.
(define (%slot (who strict) (table strict) (key strict))
  #;(model fetches 1 at 2)
  (define slot (%table-find who table key))
  (if (eq? slot #t) (%search-chain who table key (%key-hash who table key) #f) slot))

(define (%key-hash (who strict) (table strict) (key strict))
  (define code (%force ((hash-table-hash-function table) key)))
  (if (exact-integer? code)
      (bitwise-and code #x1fffffffffffffff)
      (%error who "expected an exact integer from the hash function, got" code)))

(define (%search-chain (who strict) (table strict) (key strict) (code strict) (previous strict))
  (define slot (%table-next who table previous code))
  (define held (and slot (%table-key who table slot)))
  (cond ((not slot) #f)
        (((hash-table-equivalence-function table) key held) slot)
        (else (%search-chain who table key code slot))))

(define (hash-table-contains? (table strict) (key strict))
  (and (%slot 'hash-table-contains? table key) #t))

(define hash-table-exists? hash-table-contains?)

(define (hash-table-ref/default (table strict) (key strict) default)
  (define slot (%slot 'hash-table-ref/default table key))
  (if slot (%table-value 'hash-table-ref/default table slot) default))

(define (%table-ref (who strict) (table strict) (key strict) (failure strict) (succeed strict))
  (define slot (%slot who table key))
  (define value (and slot (%table-value who table slot)))
  (cond (slot (if succeed (succeed value) value))
        (failure (failure))
        (else (%error who "no value for the key" key))))

(define hash-table-ref
  (case-lambda
    (((table strict) (key strict)) (%table-ref 'hash-table-ref table key #f #f))
    (((table strict) (key strict) (failure strict)) (%table-ref 'hash-table-ref table key failure #f))
    (((table strict) (key strict) (failure strict) (succeed strict))
     (%table-ref 'hash-table-ref table key failure succeed))))

;;; Changing

(define (hash-table-set! (table strict) (key strict) (value strict))
  #;(model stores 2 at 1)
  (unless (%table-store! 'hash-table-set! table key value)
    (%store-slowly 'hash-table-set! table key value)))

(define (%store-slowly (who strict) (table strict) (key strict) (value strict))
  (define code (%key-hash who table key))
  (define slot (%search-chain who table key code #f))
  (if slot (%table-replace! who table slot value) (%table-add! who table code key value)))

(define (hash-table-delete! (table strict) (key strict))
  #;(model stores 2 at 1)
  (define slot (%slot 'hash-table-delete! table key))
  (when slot (%table-remove! 'hash-table-delete! table slot)))

;; The key is sought again after `change` returns, since that may have changed the table.
(define (%update (table strict) (key strict) (change strict) (old strict))
  (hash-table-set! table key (change old)))

(define hash-table-update!
  (case-lambda
    (((table strict) (key strict) (change strict)) (hash-table-update! table key change #f))
    (((table strict) (key strict) (change strict) (failure strict))
     (%update table key change (%table-ref 'hash-table-update! table key failure #f)))))

(define (hash-table-update!/default (table strict) (key strict) (change strict) default)
  (define slot (%slot 'hash-table-update!/default table key))
  (define old (if slot (%table-value 'hash-table-update!/default table slot) default))
  (%update table key change old))

(define (hash-table-clear! (table strict)) (%table-clear! 'hash-table-clear! table))

(define (hash-table-merge! (table strict) (other strict))
  (%walk-table 'hash-table-merge!
               other
               (lambda ((key strict) (value strict)) (hash-table-set! table key value)))
  table)

(define hash-table/get hash-table-ref/default)
(define hash-table/put! hash-table-set!)
(define hash-table/remove! hash-table-delete!)
(define hash-table/clear! hash-table-clear!)

;;; The whole table. Each of these sees the entries as they were when it was called.

(define (hash-table-size (table strict)) (%table-field 'hash-table-size table 0))
(define (hash-table-empty? (table strict)) (= (%table-field 'hash-table-empty? table 0) 0))
(define (hash-table->alist (table strict)) (%table->alist 'hash-table->alist table))
(define (hash-table-keys (table strict)) (%map car (%table->alist 'hash-table-keys table)))
(define (hash-table-values (table strict)) (%map cdr (%table->alist 'hash-table-values table)))

(define (%fold-entries (combine strict) (so-far strict) (entries strict))
  (if (null? entries)
      so-far
      (let ()
        (define key (car (car entries)))
        (define value (cdr (car entries)))
        (%fold-entries combine (combine key value so-far) (cdr entries)))))

(define (hash-table-fold (table strict) (combine strict) (initial strict))
  (%fold-entries combine initial (%table->alist 'hash-table-fold table)))

(define (%walk-table who (table strict) (visit strict))
  (%fold-entries (lambda ((key strict) (value strict) (so-far strict)) (visit key value) so-far)
                 (if #f #f)
                 (%table->alist who table)))

(define (hash-table-walk (table strict) (visit strict)) (%walk-table 'hash-table-walk table visit))

(define hash-table-count
  (case-lambda
    (((table strict)) (%table-field 'hash-table-count table 0))
    (((table strict) (test strict))
     (%fold-entries (lambda ((key strict) (value strict) (total strict))
                      (if (test key value) (+ total 1) total))
                    0
                    (%table->alist 'hash-table-count table)))))

(define hash-table-for-each hash-table-walk)
(define hash-table/count hash-table-size)
(define hash-table/key-list hash-table-keys)
(define hash-table/datum-list hash-table-values)

;;; The two-key tables that SICP 2.4.3 and 2.5.2 assume. A missing entry is #f.

(define %operations (make-equal-hash-table))
(define %coercions (make-equal-hash-table))

(define (put (operation strict) (type strict) (item strict))
  (hash-table-set! %operations (%strict-cons operation type) item))

(define (get (operation strict) (type strict))
  (hash-table-ref/default %operations (%strict-cons operation type) #f))

(define (put-coercion (from strict) (to strict) (item strict))
  (hash-table-set! %coercions (%strict-cons from to) item))

(define (get-coercion (from strict) (to strict))
  (hash-table-ref/default %coercions (%strict-cons from to) #f))

(define 2d-put! put)
(define 2d-get get)

(define (2d-remove! (x strict) (y strict)) (hash-table-delete! %operations (%strict-cons x y)))

;; The entries whose key has `wanted` as its `half`, the latest first, each under its `other` half.
(define (%2d-entries (wanted strict) (half strict) (other strict))
  (hash-table-fold %operations
                   (lambda ((key strict) (item strict) (found strict))
                     (if (equal? (half key) wanted)
                         (%strict-cons (%strict-cons (other key) item) found)
                         found))
                   '()))

(define (2d-get-alist-x (x strict)) (%2d-entries x car cdr))
(define (2d-get-alist-y (y strict)) (%2d-entries y cdr car))
