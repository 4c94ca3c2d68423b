;;; Searching lists, association lists, and lists as sets. Every search stops at its answer.

(define (%find-tail who wanted? (items strict))
  (%list-case who items
    (() #f)
    ((head . tail) (if (wanted? head) items (%find-tail who wanted? tail)))))

(define (find-tail wanted? (items strict)) (%find-tail 'find-tail wanted? items))

(define (%find who wanted? (items strict))
  (%list-case who items
    (() #f)
    ((head . tail) (if (wanted? head) head (%find who wanted? tail)))))

(define (find wanted? (items strict)) (%find 'find wanted? items))
(define (list-search-positive (items strict) wanted?) (%find 'list-search-positive wanted? items))

;; Whether the test of the last element can be a tail call. With thunks it cannot: its answer must be
;; forced, and `tail` must not be forced before that answer is known.
(define-syntax %is-last?
  (syntax-rules ()
    ((_ tail) (if (%thunks?) #f (null? tail)))))

(define any (%for-any-number-of-lists 'any %any))

(define (%any test (items strict))
  (%list-case 'any items
    (() #f)
    ((head . tail) (if (%is-last? tail) (test head) (or (test head) (%any test tail))))))

(define every (%for-any-number-of-lists 'every %every))

(define (%every test (items strict))
  (define (walk (items strict) (latest strict))
    (%list-case 'every items
      (() latest)
      ((head . tail)
       (if (%is-last? tail)
           (test head)
           (let (((answer strict) (test head))) (and answer (walk tail answer)))))))
  (walk items #t))

(define ormap any)
(define andmap every)

(define count (%for-any-number-of-lists 'count %count))

(define (%count test (items strict))
  (define (walk (items strict) (total strict))
    (%list-case 'count items
      (() total)
      ((head . tail) (if (test head) (walk tail (+ total 1)) (walk tail total)))))
  (walk items 0))

(define list-index (%for-any-number-of-lists 'list-index %list-index))

(define (%list-index test (items strict))
  (define (walk (items strict) (index strict))
    (%list-case 'list-index items
      (() #f)
      ((head . tail) (if (test head) index (walk tail (+ index 1))))))
  (walk items 0))

;;; Prefixes

(define (take-while keep? (items strict))
  (%list-case 'take-while items
    (() '())
    ((head . tail) (if (keep? head) (cons head (take-while keep? tail)) '()))))

(define (drop-while drop? (items strict))
  (%list-case 'drop-while items
    (() '())
    ((head . tail) (if (drop? head) (drop-while drop? tail) items))))

;; See "Note: two halves" in walking.scm.
(define (%span who keep? items)
  (define (split (items strict))
    (%list-case who items
      (() (cons '() '()))
      ((head . tail)
       (if (keep? head) (%onto-front head (split tail)) (cons '() items)))))
  (define (split-at-once (items strict) front)
    (%list-case who items
      (() (values (reverse front) '()))
      ((head . tail)
       (if (keep? head) (split-at-once tail (cons head front)) (values (reverse front) items)))))
  (if (%lazy-pairs?) (%halves->values (split items)) (split-at-once items '())))

(define (span keep? items) (%span 'span keep? items))
(define (break stop? items) (%span 'break (lambda (item) (not (stop? item))) items))

;;; Membership. The comparison is written into each loop, so that it is inlined.

(define-syntax %member-by
  (syntax-rules ()
    ((_ who same? item items again)
     (%list-case who items
       (() #f)
       ((head . tail) (if (same? item head) items (again item tail)))))))

(define (memq item (items strict)) (%member-by 'memq eq? item items memq))
(define (memv item (items strict)) (%member-by 'memv eqv? item items memv))
(define (%member item (items strict)) (%member-by 'member equal? item items %member))

(define member
  (case-lambda
    ((item (items strict)) (%member item items))
    ((item (items strict) same?) (%find-tail 'member (lambda (other) (same? item other)) items))))

;;; Association lists

(define-syntax %entry-by
  (syntax-rules ()
    ((_ who same? key entries again)
     (%list-case who entries
       (() #f)
       ((entry . tail) (if (same? key (%entry-key who entry)) entry (again key tail)))))))

(define (%entry-key who (entry strict))
  (define cell (%force-cell entry))
  (if (pair? cell)
      (car cell)
      (%error who "expected a pair in the association list, got" entry)))

(define (assq key (entries strict)) (%entry-by 'assq eq? key entries assq))
(define (assv key (entries strict)) (%entry-by 'assv eqv? key entries assv))
(define (%assoc key (entries strict)) (%entry-by 'assoc equal? key entries %assoc))

(define (%has-key who key same?)
  (lambda ((entry strict)) (same? key (%entry-key who entry))))

(define assoc
  (case-lambda
    ((key (entries strict)) (%assoc key entries))
    ((key (entries strict) same?) (%find 'assoc (%has-key 'assoc key same?) entries))))

(define (%without-key who key (entries strict) same?)
  (%remove who (%has-key who key same?) entries))

(define (del-assq key entries) (%without-key 'del-assq key entries eq?))
(define (del-assv key entries) (%without-key 'del-assv key entries eqv?))
(define (del-assoc key entries) (%without-key 'del-assoc key entries equal?))

(define alist-delete
  (case-lambda
    ((key entries) (%without-key 'alist-delete key entries equal?))
    ((key entries same?) (%without-key 'alist-delete key entries same?))))

(define (alist-cons key value entries) (cons (cons key value) entries))

(define (alist-copy (entries strict))
  (define (copy (entry strict))
    (if (pair? entry)
        (let ()
          (define key (car entry))
          (define value (cdr entry))
          (cons key value))
        entry))
  (%list-case 'alist-copy entries
    (() '())
    ((entry . tail) (%strict-cons (copy entry) (alist-copy tail)))))

;;; Lists as sets

(define (lset-adjoin same? set . items)
  (define (adjoin item (set strict))
    (if (%any (lambda (member) (same? member item)) set) set (cons item set)))
  (%fold 'lset-adjoin adjoin set items))

(define (lset-union same? . sets)
  (define (join (set strict) (other strict))
    (if (null? set) other (apply lset-adjoin same? set other)))
  (reduce-left join '() sets))

(define (lset-intersection same? set . others)
  (filter (lambda (item) (%every (lambda (other) (member item other same?)) others)) set))

(define (lset-difference same? set . others)
  (remove (lambda (item) (%any (lambda (other) (member item other same?)) others)) set))

;; Whether each element of `items` is `related?` to the next.
(define (%chained? who related? (items strict))
  (define (walk previous (items strict))
    (%list-case who items
      (() #t)
      ((head . tail) (and (related? previous head) (walk head tail)))))
  (%list-case who items
    (() #t)
    ((head . tail) (walk head tail))))

(define (%subset? same? small large)
  (null? (lset-difference same? small large)))

(define (lset<= same? . sets)
  (%chained? 'lset<= (lambda (small large) (%subset? same? small large)) sets))

(define (lset= same? . sets)
  (define (equal-sets? one other)
    (and (%subset? same? one other) (%subset? (lambda (a b) (same? b a)) other one)))
  (%chained? 'lset= equal-sets? sets))

(define (list= same? . lists)
  (define (equal-lists? (one strict) (other strict))
    (%list-case 'list= one
      (() (null? other))
      ((head . tail)
       (define cell (%force-cell other))
       (and (pair? cell) (same? head (car cell)) (equal-lists? tail (cdr cell))))))
  (%chained? 'list= equal-lists? lists))
