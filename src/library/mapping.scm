;;; Applying a procedure along lists: maps, filters and folds.
;;; See "Note: one text for both kinds of pair" in walking.scm.

;;; Maps

(define map
  (case-lambda
    ((procedure (items strict)) (%map procedure items))
    ((procedure (left strict) right) (%map-two procedure left right))
    ((procedure (left strict) middle right) (%map-three procedure left middle right))
    ((procedure (first strict) second third fourth) (%map-four procedure first second third fourth))
    ((procedure first . others) (%over-lists 'map %map procedure first others))))

(define (%map procedure (items strict))
  (%list-case 'map items
    (() '())
    ((head . tail) (cons (procedure head) (%map procedure tail)))))

(define (%map-two procedure (as strict) bs)
  (%lists-case 'map ((as a more-as) (bs b more-bs))
    '()
    (cons (procedure a b) (%map-two procedure more-as more-bs))))

(define (%map-three procedure (as strict) bs cs)
  (%lists-case 'map ((as a more-as) (bs b more-bs) (cs c more-cs))
    '()
    (cons (procedure a b c) (%map-three procedure more-as more-bs more-cs))))

(define (%map-four procedure (as strict) bs cs ds)
  (%lists-case 'map ((as a more-as) (bs b more-bs) (cs c more-cs) (ds d more-ds))
    '()
    (cons (procedure a b c d) (%map-four procedure more-as more-bs more-cs more-ds))))

;; This is `map` for effects, so it makes every call before it returns.
(define (map-in-order procedure first . others)
  (%forced-list 'map-in-order (%over-lists 'map-in-order %map procedure first others)))

(define for-each (%for-any-number-of-lists 'for-each %for-each))

(define (%for-each procedure (items strict))
  (%list-case 'for-each items
    (() (if #f #f))
    ((head . tail) (procedure head) (%for-each procedure tail))))

(define append-map (%for-any-number-of-lists 'append-map %append-map))

(define (%append-map procedure (items strict))
  (define (join (items strict))
    (%list-case 'append-map items
      (() '())
      ((head . tail) (%join 'append-map (procedure head) tail join))))
  (define (results (items strict))
    (%list-case 'append-map items
      (() '())
      ((head . tail) (cons (procedure head) (results tail)))))
  (if (%lazy-pairs?) (join items) (concatenate (results items))))

(define filter-map (%for-any-number-of-lists 'filter-map %filter-map))

(define (%filter-map procedure (items strict))
  (%list-case 'filter-map items
    (() '())
    ((head . tail)
     (define result (%force (procedure head)))
     (if result
         (cons result (%filter-map procedure tail))
         (%filter-map procedure tail)))))

(define (zip first . others) (%rows 'zip (%spine-cons first others)))

(define (unzip2 rows) (values (%map car rows) (%map cadr rows)))
(define (unzip3 rows) (values (%map car rows) (%map cadr rows) (%map caddr rows)))

;;; Filters

(define (filter keep? (items strict))
  (%list-case 'filter items
    (() '())
    ((head . tail) (if (keep? head) (cons head (filter keep? tail)) (filter keep? tail)))))

(define (%remove who drop? (items strict))
  (%list-case who items
    (() '())
    ((head . tail)
     (if (drop? head) (%remove who drop? tail) (cons head (%remove who drop? tail))))))

(define (remove drop? (items strict))
  (%remove 'remove (%checked-procedure 'remove drop?) items))

(define delete
  (case-lambda
    ((item (items strict)) (delete item items equal?))
    ((item (items strict) same?) (%remove 'delete (lambda (other) (same? item other)) items))))

(define (delq item (items strict)) (%remove 'delq (lambda (other) (eq? item other)) items))
(define (delv item (items strict)) (%remove 'delv (lambda (other) (eqv? item other)) items))

(define filter! filter)
(define remove! remove)
(define delete! delete)
(define delq! delq)

;; See "Note: two halves" in walking.scm.
(define (%partition keep? (items strict))
  (define (split (items strict))
    (%list-case 'partition items
      (() (cons '() '()))
      ((head . tail)
       (if (keep? head) (%onto-front head (split tail)) (%onto-back head (split tail))))))
  (define (split-at-once (items strict) front back)
    (%list-case 'partition items
      (() (cons (reverse front) (reverse back)))
      ((head . tail)
       (if (keep? head)
           (split-at-once tail (cons head front) back)
           (split-at-once tail front (cons head back))))))
  (if (%lazy-pairs?) (split items) (split-at-once items '() '())))

(define (partition keep? items) (%halves->values (%partition keep? items)))

;;; Folds
;;;
;;; A fold from the left makes each call as it goes, so effects come in order and no chain of pending
;;; calls builds up. The fold does not force what a call returns.

(define fold
  (case-lambda
    ((combine initial (items strict)) (%fold 'fold combine initial items))
    ((combine initial first . others) (%fold-rows 'fold combine initial first others))))

(define foldl fold)

(define (%fold who combine result (items strict))
  (%list-case who items
    (() result)
    ((head . tail)
     (define next (combine head result))
     (%fold who combine next tail))))

(define (%fold-rows who combine initial first (others strict))
  (%fold who (%row-then-result combine) initial (%rows who (%spine-cons first others))))

(define (%row-then-result combine)
  (lambda ((row strict) result) (apply combine (%append row (list result)))))

(define fold-left
  (case-lambda
    ((combine initial (items strict)) (%fold-left 'fold-left combine initial items))
    ((combine initial first . others)
     (%fold-left 'fold-left
                 (lambda (result (row strict)) (%apply combine (%spine-cons result row)))
                 initial
                 (%rows 'fold-left (%spine-cons first others))))))

(define (%fold-left who combine result (items strict))
  (%list-case who items
    (() result)
    ((head . tail)
     (define next (combine result head))
     (%fold-left who combine next tail))))

(define fold-right
  (case-lambda
    ((combine initial (items strict)) (%fold-right combine initial items))
    ((combine initial first . others)
     (%fold-right (%row-then-result combine)
                  initial
                  (%rows 'fold-right (%spine-cons first others))))))

(define foldr fold-right)

;; Where there are thunks, `combine` decides whether the rest of the fold is needed. Otherwise the
;; fold starts from the end of the list, and takes no stack.
(define (%fold-right combine initial (items strict))
  (if (%thunks?)
      (%list-case 'fold-right items
        (() initial)
        ((head . tail) (combine head (%fold-right combine initial tail))))
      (%fold 'fold-right combine initial (%reverse-onto 'fold-right items '()))))

(define (reduce combine if-empty (items strict))
  (%list-case 'reduce items
    (() if-empty)
    ((head . tail) (%fold 'reduce combine head tail))))

(define (reduce-left combine if-empty (items strict))
  (%list-case 'reduce-left items
    (() if-empty)
    ((head . tail) (%fold-left 'reduce-left combine head tail))))

(define (reduce-right combine if-empty (items strict))
  (if (%thunks?)
      (%list-case 'reduce-right items
        (() if-empty)
        ((head . tail) (if (null? tail) head (combine head (reduce-right combine if-empty tail)))))
      (reduce combine if-empty (%reverse-onto 'reduce-right items '()))))
