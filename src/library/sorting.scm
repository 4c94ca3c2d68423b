;;; A stable merge sort, from the bottom up. With lazy pairs the merges run on demand, so the
;;; least of n elements costs n - 1 comparisons.
;;;
;;; Every procedure here takes its ordering either first (SRFI 132) or last (MIT Scheme).

(define (%merge less? (left strict) (right strict))
  (%list-case 'merge left
    (() right)
    ((left-head . left-tail)
     (%list-case 'merge right
       (() left)
       ((right-head . right-tail)
        (if (less? right-head left-head)
            (cons right-head (%merge less? left right-tail))
            (cons left-head (%merge less? left-tail right))))))))

(define (%sort-list who (less? strict) (items strict))
  (define (singletons (items strict))
    (%list-case who items
      (() '())
      ((head . tail) (%strict-cons (cons head '()) (singletons tail)))))
  (define (merge-neighbours (runs strict))
    (if (and (pair? runs) (pair? (cdr runs)))
        (%strict-cons (%merge less? (car runs) (car (cdr runs)))
                      (merge-neighbours (cdr (cdr runs))))
        runs))
  (define (merge-all (runs strict))
    (cond ((null? runs) '())
          ((null? (cdr runs)) (car runs))
          (else (merge-all (merge-neighbours runs)))))
  (merge-all (singletons items)))

(define (%sort who (less? strict) (sequence strict))
  (if (vector? sequence)
      (list->vector (%sort-list who less? (vector->list sequence)))
      (%sort-list who less? sequence)))

(define (%sort-in-place! who (less? strict) (sequence strict))
  (define (overwrite (cell strict) (sorted strict))
    (cond ((pair? cell)
           (set-car! cell (car sorted))
           (overwrite (cdr cell) (cdr sorted)))
          ((not (null? cell)) (%not-a-list who cell))))
  (if (vector? sequence)
      (vector-copy! sequence 0 (%sort who less? sequence))
      (overwrite sequence (%sort who less? sequence)))
  sequence)

(define (%sorted? who (less? strict) (sequence strict))
  (%chained? who
             (lambda (earlier later) (not (less? later earlier)))
             (if (vector? sequence) (vector->list sequence) sequence)))

(define (%in-either-order who (action strict) (one strict) (other strict))
  (if (procedure? (%force-cell one))
      (action who one other)
      (action who (%checked-procedure who other) one)))

(define (sort one other) (%in-either-order 'sort %sort one other))
(define (list-sort one other) (%in-either-order 'list-sort %sort one other))
(define (vector-sort one other) (%in-either-order 'vector-sort %sort one other))
(define (sort! one other) (%in-either-order 'sort! %sort-in-place! one other))
(define (sorted? one other) (%in-either-order 'sorted? %sorted? one other))
(define merge-sort sort)

(define (vector-sort! (one strict) (other strict))
  (define sequence (if (procedure? one) other one))
  (unless (vector? sequence) (%error 'vector-sort! "expected a vector, got" sequence))
  (%in-either-order 'vector-sort! %sort-in-place! one other)
  (if #f #f))

(define (merge (first strict) (second strict) (third strict))
  (if (procedure? first)
      (%merge first second third)
      (%merge (%checked-procedure 'merge third) first second)))
