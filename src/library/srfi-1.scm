;;; The rarer names of SRFI 1. The SRFI lets a procedure whose name ends in `!` reuse the cells that it
;;; is given. Here only those that cut a list short do so, since programs count on that.

(define (car+cdr (pair strict)) (values (car pair) (cdr pair)))

(define (unzip1 rows) (%map car rows))
(define (unzip4 rows)
  (values (%map car rows) (%map cadr rows) (%map caddr rows) (%map cadddr rows)))
(define (unzip5 rows)
  (values (%map car rows) (%map cadr rows) (%map caddr rows) (%map cadddr rows) (%map fifth rows)))

;;; Walks that see each cell, and read its cdr before the procedure can change it.

(define (%fold-cells who combine result (lists strict))
  (define cells (%first-cells who lists))
  (if cells
      (let ()
        (define tails (%tails cells))
        (define next (combine cells result))
        (%fold-cells who combine next tails))
      result))

(define (pair-fold combine initial first . others)
  (%fold-cells 'pair-fold (%row-then-result combine) initial (%spine-cons first others)))

(define (pair-for-each procedure first . others)
  (%fold-cells 'pair-for-each
               (lambda ((cells strict) (result strict)) (%apply procedure cells) result)
               (if #f #f)
               (%spine-cons first others)))

(define (pair-fold-right combine initial first . others)
  (define (from (lists strict))
    (define cells (%first-cells 'pair-fold-right lists))
    (if cells ((%row-then-result combine) cells (from (%tails cells))) initial))
  (if (%thunks?)
      (from (%spine-cons first others))
      (%fold 'pair-fold-right (%row-then-result combine) initial
             (%fold-cells 'pair-fold-right cons '() (%spine-cons first others)))))

;;; Sets

(define (lset-xor same? . sets)
  (define (differing (one strict) (other strict))
    (%append (lset-difference same? one other) (lset-difference same? other one)))
  (reduce-left differing '() sets))

(define (lset-diff+intersection same? set . others)
  (partition (lambda (item) (not (%any (lambda (other) (member item other same?)) others))) set))

;;; Cutting in place

(define (take! items (count strict))
  (cond ((= (%checked-count 'take! count) 0) '())
        (else (set-cdr! (%cell 'take! items (- count 1)) '()) items)))

(define (drop-right! items (count strict)) (take! items (length (drop-right items count))))
(define (take-while! keep? items) (take! items (length (take-while keep? items))))

(define (split-at! items (count strict))
  (define back (%force (%drop 'split-at! items count)))
  (%both (take! items count) back))

(define (span! keep? items) (split-at! items (length (take-while keep? items))))
(define (break! stop? items) (span! (lambda (item) (not (stop? item))) items))

(define (map! procedure items . others)
  (%apply pair-for-each
          (cons* (lambda cells (set-car! (car cells) (%apply procedure (%heads cells))))
                 items
                 others))
  items)

(define (concatenate! lists) (apply append! lists))
(define append-map! append-map)
(define partition! partition)
(define delete-duplicates! delete-duplicates)
(define alist-delete! alist-delete)
(define lset-union! lset-union)
(define lset-intersection! lset-intersection)
(define lset-difference! lset-difference)
(define lset-xor! lset-xor)
(define lset-diff+intersection! lset-diff+intersection)
