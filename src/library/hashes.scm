;;; Racket's hash tables. A mutable one holds a table of tables.scm, and an immutable one a tree.
;;; Keys and values are forced as they go in, and entries are listed in the order of their arrival.

;; The kind is `hash`, `hasheq` or `hasheqv`. The first field is as in structures.scm.
(define %hash-type (%make-record-type 'hash '(%transparent %kind %store %size %arrivals)))

(define (hash? (candidate strict)) (%record? candidate %hash-type))
(define (%hash-kind who (table strict)) (%force (%record-ref table %hash-type 1 who)))
(define (%hash-store who (table strict)) (%force (%record-ref table %hash-type 2 who)))
(define (%hash-size (table strict)) (%record-ref table %hash-type 3 'hash))
(define (%hash-arrivals (table strict)) (%record-ref table %hash-type 4 'hash))

(define (%make-hash (kind strict) (store strict) (size strict) (arrivals strict))
  (%make-record %hash-type '() kind store size arrivals))

(define (immutable? (candidate strict))
  (and (hash? candidate) (not (hash-table? (%hash-store 'immutable? candidate)))))

;;; Trees. A tree is #f, or a vector of an entry and two trees, between which the next bit of a
;;; key's hash chooses. An entry is a vector of a key, its value and the number of its arrival.

(define (%key-code (kind strict) (key strict))
  (if (eq? kind 'hash) (%equal-hash key) (%eqv-hash key)))

(define (%holds-key? (kind strict) (tree strict) (key strict))
  (define held (vector-ref (vector-ref tree 0) 0))
  (if (eq? kind 'hash) (equal? held key) (eqv? held key)))

(define (%branch (code strict)) (if (even? code) 1 2))

(define (%tree-entry (kind strict) (tree strict) (key strict))
  (define (search (tree strict) (code strict))
    (cond ((not tree) #f)
          ((%holds-key? kind tree key) (vector-ref tree 0))
          (else (search (vector-ref tree (%branch code)) (quotient code 2)))))
  (search tree (%key-code kind key)))

;; A copy of `tree` in which `change` has been applied to the subtree where `key` belongs.
(define (%tree-changed (kind strict) (tree strict) (key strict) (change strict))
  (define (rebuild (tree strict) (code strict))
    (define (below (branch strict))
      (define part (vector-ref tree branch))
      (if (= branch (%branch code)) (rebuild part (quotient code 2)) part))
    (if (or (not tree) (%holds-key? kind tree key))
        (change tree)
        (vector (vector-ref tree 0) (below 1) (below 2))))
  (rebuild tree (%key-code kind key)))

;; An entry from further down can move up, since its hash leads through every node above it.
(define (%without-root (tree strict))
  (define left (vector-ref tree 1))
  (define right (vector-ref tree 2))
  (cond (left (vector (vector-ref left 0) (%without-root left) right))
        (right (vector (vector-ref right 0) #f (%without-root right)))
        (else #f)))

(define (%tree->alist (tree strict))
  (define (gather (tree strict) (entries strict))
    (if tree
        (gather (vector-ref tree 1)
                (%strict-cons (vector-ref tree 0) (gather (vector-ref tree 2) entries)))
        entries))
  (define (earlier? (one strict) (other strict)) (< (vector-ref one 2) (vector-ref other 2)))
  (%map (lambda ((entry strict)) (%strict-cons (vector-ref entry 0) (vector-ref entry 1)))
        (%sort-list 'hash earlier? (gather tree '()))))

;;; Immutable tables

(define (%tree-of who (table strict))
  (define store (%hash-store who table))
  (if (hash-table? store) (%error who "expected an immutable hash, got a mutable one") store))

(define (hash-set (table strict) (key strict) (value strict))
  (define kind (%hash-kind 'hash-set table))
  (define tree (%tree-of 'hash-set table))
  (define old (%tree-entry kind tree key))
  (define entry (vector key value (if old (vector-ref old 2) (%hash-arrivals table))))
  (define (with-entry (node strict))
    (vector entry (and node (vector-ref node 1)) (and node (vector-ref node 2))))
  (%make-hash kind
              (%tree-changed kind tree key with-entry)
              (+ (%hash-size table) (if old 0 1))
              (+ (%hash-arrivals table) 1)))

(define (hash-remove (table strict) (key strict))
  (define kind (%hash-kind 'hash-remove table))
  (define tree (%tree-of 'hash-remove table))
  (if (%tree-entry kind tree key)
      (%make-hash kind (%tree-changed kind tree key %without-root)
                  (- (%hash-size table) 1) (%hash-arrivals table))
      table))

(define (hash-update (table strict) (key strict) (change strict) . failure)
  (hash-set table key (change (%hash-ref 'hash-update table key failure))))

(define (%hash-of (kind strict) (items strict))
  (define (add (table strict) (items strict))
    (cond ((null? items) table)
          ((null? (cdr items)) (%error kind "expected a value after the key" (car items)))
          (else (add (hash-set table (car items) (cadr items)) (cddr items)))))
  (add (%make-hash kind #f 0 0) items))

(define (%racket:hash . items) (%hash-of 'hash items))
(define (hasheq . items) (%hash-of 'hasheq items))
(define (hasheqv . items) (%hash-of 'hasheqv items))

(define (make-immutable-hash (entries '()))
  (%fold 'make-immutable-hash
         (lambda ((entry strict) (table strict)) (hash-set table (car entry) (cdr entry)))
         (%hash-of 'hash '())
         entries))

;;; Mutable tables

(define (%mutable-hash (kind strict) (entries strict))
  #;(effects compares looks-up identifies makes)
  (define store (%own (if (eq? kind 'hash) (make-equal-hash-table) (make-strong-eqv-hash-table))))
  (%for-each (lambda ((entry strict)) (hash-table-set! store (car entry) (cdr entry))) entries)
  (%make-hash kind (%disown store) #f #f))

(define (make-hash (entries '())) (%mutable-hash 'hash entries))
(define (make-hasheq (entries '())) (%mutable-hash 'hasheq entries))
(define (make-hasheqv (entries '())) (%mutable-hash 'hasheqv entries))
(define make-weak-hash make-hash)
(define make-weak-hasheq make-hasheq)

(define (hash-copy (table strict)) (%mutable-hash (%hash-kind 'hash-copy table) (hash->list table)))

(define (%table-of who (table strict))
  (define store (%hash-store who table))
  (if (hash-table? store) store (%error who "expected a mutable hash, got an immutable one")))

;; For the compiler; see lower/private.rs.
(define (%lent-table (table strict)) (%hash-store 'hash table))

(define (hash-set! (table strict) (key strict) (value strict))
  (hash-table-set! (%table-of 'hash-set! table) key value))

(define (hash-remove! (table strict) (key strict))
  (hash-table-delete! (%table-of 'hash-remove! table) key))

(define (hash-clear! (table strict)) (hash-table-clear! (%table-of 'hash-clear! table)))

(define (hash-update! (table strict) (key strict) (change strict) . failure)
  (hash-set! table key (change (%hash-ref 'hash-update! table key failure))))

(define (hash-ref! (table strict) (key strict) failure)
  (unless (hash-has-key? table key) (hash-set! table key (%failure-result failure)))
  (hash-ref table key))

;;; Either kind

(define (%failure-result (failure strict)) (if (procedure? failure) (failure) failure))

;; A marker for a missing key. No program can store it in a table.
(define %absent (vector 'absent))

(define (%hash-value who (table strict) (key strict))
  (define store (%hash-store who table))
  (if (hash-table? store)
      (hash-table-ref/default store key %absent)
      (let (((entry strict) (%tree-entry (%hash-kind who table) store key)))
        (if entry (vector-ref entry 1) %absent))))

(define (%hash-ref who (table strict) (key strict) (failure strict))
  (define value (%force (%hash-value who table key)))
  (cond ((not (eq? value %absent)) value)
        ((null? failure) (%error who "no value found for key" key))
        (else (%failure-result (car failure)))))

(define (hash-ref (table strict) (key strict) . failure) (%hash-ref 'hash-ref table key failure))

(define (hash-has-key? (table strict) (key strict))
  (not (eq? (%hash-value 'hash-has-key? table key) %absent)))

(define (hash-count (table strict))
  (define store (%hash-store 'hash-count table))
  (if (hash-table? store) (hash-table-size store) (%hash-size table)))

(define (hash-empty? (table strict)) (= (hash-count table) 0))

(define (hash->list (table strict))
  (define store (%hash-store 'hash->list table))
  (if (hash-table? store) (hash-table->alist store) (%tree->alist store)))

(define (hash-keys (table strict)) (%map car (hash->list table)))
(define (hash-values (table strict)) (%map cdr (hash->list table)))

(define (%on-entry procedure) (lambda ((entry strict)) (procedure (car entry) (cdr entry))))
(define (hash-map (table strict) procedure) (%map (%on-entry procedure) (hash->list table)))
(define (hash-for-each (table strict) procedure)
  (%for-each (%on-entry procedure) (hash->list table)))
