;;; Finding the elements of a list that are the same: removing duplicates, and grouping.
;;;
;;; Note: a trie that forces what comparing would
;;;
;;; Comparing each key with all the earlier ones takes quadratic time. A hash table would force too
;;; much: `equal?` tells (1 2) from (3 (error "no")) by their cars, and hashing would raise the error.
;;; So the earlier keys are kept in a trie, which branches on one part of a key at a time, in the
;;; order in which `equal?` visits the parts. It branches only on parts that comparisons have already
;;; forced in earlier keys. Finding a key's bucket therefore forces just the parts of it that
;;; comparing it with all of those keys would.
;;;
;;; A trie is a bucket, which is a list of entries, latest first; or an immutable hash from the code of
;;; the next part to a trie. An entry is a list of a key, a value, and the parts of the key that the
;;; trie has yet to branch on. Nothing is mutated, so a continuation may re-enter the walk.

;; A procedure that gives equal codes to parts that are `same?`, or #f if none is known.
(define (%part-coder (same? strict))
  (define (checked (code strict)) (lambda ((part strict)) (same? part part) (code part)))
  (cond ((eq? same? equal?) (lambda ((part strict)) (%mix-part 0 part)))
        ((or (eq? same? eq?) (eq? same? eqv?)) %eqv-hash)
        ((or (eq? same? string=?) (eq? same? char=?)) (checked %equal-hash))
        ((eq? same? =) (checked %number-hash))
        (else #f)))

;; The parts that follow the first of `parts`. Only `equal?` looks inside a key, and it visits the
;; contents of a hash in no fixed order.
(define (%later-parts (same? strict) (parts strict))
  (if (and (eq? same? equal?) (not (hash? (car parts))))
      (%with-children (car parts) (%force (cdr parts)) (%hashed-nodes))
      '()))

;; The entries whose keys may be the same as `key`.
(define (%trie-bucket (same? strict) (trie strict) key)
  (define (descend (trie strict) (parts strict))
    (cond ((not (hash? trie)) trie)
          ((null? parts) '())
          (else (descend (hash-ref trie ((%part-coder same?) (car parts)) '())
                         (%later-parts same? parts)))))
  (descend trie (list key)))

;; `trie` with an entry for `key`, which has been compared with every key in its bucket.
(define (%trie-with (same? strict) (trie strict) key value)
  (define (add (trie strict) (entry strict) (depth strict))
    (define parts (%force (cddr entry)))
    (if (hash? trie)
        (let (((code strict) ((%part-coder same?) (car parts)))
              ((deeper strict) (%trie-entry (car entry) (cadr entry) (%later-parts same? parts))))
          (hash-set trie code (add (hash-ref trie code '()) deeper (+ depth 1))))
        (let (((bucket strict) (%strict-cons entry trie)))
          (if (and (< depth (%hashed-nodes)) (%part-coder same?) (%can-split? bucket))
              (%fold 'trie
                     (lambda ((entry strict) (branch strict)) (add branch entry depth))
                     (hasheqv)
                     (reverse bucket))
              bucket))))
  (add trie (%trie-entry key value (list key)) 0))

(define (%trie-entry key value (parts strict)) (%spine-cons key (%spine-cons value parts)))

;; A short bucket is quicker to search than to split.
(define (%can-split? (bucket strict))
  (define (has-forced-part? (entry strict))
    (and (pair? (cddr entry)) (not (%pending-car? (cddr entry)))))
  (and (> (length bucket) 8) (%every has-forced-part? bucket)))

;;; Duplicates

(define (%without-duplicates who (items strict) key-of same?)
  #;(effects compares identifies)
  (define (walk (items strict) (seen strict))
    (%list-case who items
      (() '())
      ((head . tail)
       (let ((key (key-of head)))
         (if (and (not (null? seen))
                  (%any (lambda ((entry strict)) (same? (car entry) key))
                        (%trie-bucket same? seen key)))
             (walk tail seen)
             (cons head (walk tail (%trie-with same? seen key #f))))))))
  (walk items '()))

(define (delete-duplicates (items strict) (same? equal?))
  (%without-duplicates 'delete-duplicates items identity same?))

(define (remove-duplicates (items strict) . options)
  (%without-duplicates 'remove-duplicates items
                       (%key-option options) (%test-option 'remove-duplicates options equal?)))

(define (check-duplicates (items strict) . options)
  #;(effects compares identifies)
  (define key-of (%key-option options))
  (define same? (%test-option 'check-duplicates options equal?))
  (define (walk (items strict) (seen strict))
    (%list-case 'check-duplicates items
      (() #f)
      ((head . tail)
       (let ((key (key-of head)))
         (if (%any (lambda ((entry strict)) (same? key (car entry))) (%trie-bucket same? seen key))
             head
             (walk tail (%trie-with same? seen key #f)))))))
  (walk items '()))

;;; Groups

;; Each of the first few groups is filtered out of what the one before it left, which is quickest when
;; there are few. So are all the groups for a test that has no coder.
(define (group-by key-of (items strict) (same? equal?))
  #;(effects compares identifies)
  (define (by-filtering (items strict) (count strict))
    (%list-case 'group-by items
      (() '())
      ((head . tail)
       (if (and (= count 8) (%part-coder same?))
           (%groups-by-number (%numbered-by-group key-of items same?) 1)
           (let ()
             (define wanted (key-of head))
             (let ((halves (%partition (lambda (item) (same? wanted (key-of item))) tail)))
               (cons (cons head (car halves)) (by-filtering (cdr halves) (+ count 1)))))))))
  (by-filtering items 0))

;; Pairs each item with the number of its group. Groups count from 0, in order of first appearance.
(define (%numbered-by-group key-of (items strict) (same? strict))
  (define (walk (items strict) (seen strict) (count strict))
    (%list-case 'group-by items
      (() '())
      ((head . tail)
       (define key (key-of head))
       (define found
         (%force (find (lambda ((entry strict)) (same? (car entry) key))
                       (%trie-bucket same? seen key))))
       (if found
           (cons (cons (cadr found) head) (walk tail seen count))
           (cons (cons count head) (walk tail (%trie-with same? seen key count) (+ count 1)))))))
  (walk items '() 0))

;; The groups of items whose numbers are n, n + step, n + 2 step and so on. After the first, they fall
;; by turns into two halves, so an item passes a logarithmic number of lazy partitions.
(define (%groups-by-number (numbered strict) (step strict))
  (define (alternate (one strict) other)
    (%list-case 'group-by one
      (() '())
      ((head . tail) (cons head (alternate other tail)))))
  (%list-case 'group-by numbered
    (() '())
    ((head . tail)
     (define least (%force (car head)))
     (define (turn (item strict)) (quotient (- (car item) least) step))
     (let* ((halves (%partition (lambda ((item strict)) (= (car item) least)) tail))
            (others (%partition (lambda ((item strict)) (odd? (turn item))) (cdr halves))))
       (cons (cons (cdr head) (%map cdr (car halves)))
             (alternate (%groups-by-number (car others) (* step 2))
                        (%groups-by-number (cdr others) (* step 2))))))))
