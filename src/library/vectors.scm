;;; The procedures on vectors that take lists or call back. A vector's elements are forced as they
;;; go in, here as by the primitives `vector` and `vector-set!`.

(define (list->vector (items strict))
  (%list->vector 'list->vector (%forced-list 'list->vector items)))

(define (%vector-size who (candidate strict))
  (if (vector? candidate)
      (vector-length candidate)
      (%error who "expected a vector, got" candidate)))

;; The vector is made last, so that a continuation which re-enters `element` cannot change a vector that
;; was returned earlier.
(define (%tabulate-vector (size strict) (element strict))
  #;(effects makes reads-nothing)
  (define (gather (index strict) (results strict))
    (if (< index size)
        (gather (+ index 1) (%strict-cons (element index) results))
        (fill (%own (make-vector size)) (- size 1) results)))
  (define (fill (target strict) (index strict) (results strict))
    (cond ((null? results) (%disown target))
          (else (vector-set! target index (car results))
                (fill target (- index 1) (cdr results)))))
  (gather 0 '()))

(define (%count-up (size strict) (visit strict))
  (define (from (index strict))
    (when (< index size)
      (visit index)
      (from (+ index 1))))
  (from 0))

(define (%shortest-vector who (vectors strict))
  (define (walk (vectors strict) (size strict))
    (if (null? vectors) size (walk (cdr vectors) (min size (%vector-size who (car vectors))))))
  (walk (cdr vectors) (%vector-size who (car vectors))))

;; A procedure of an index, which calls `procedure` on the elements of `vectors` there.
(define (%across who (procedure strict) (vectors strict))
  (define (row (vectors strict) (index strict))
    (if (null? vectors)
        '()
        (%strict-cons (vector-ref (car vectors) index) (row (cdr vectors) index))))
  (define only (and (null? (cdr vectors)) (%force (car vectors))))
  (%checked-procedure who procedure)
  (if only
      (lambda ((index strict))
        (define element (vector-ref only index))
        (procedure element))
      (lambda ((index strict)) (%apply procedure (row vectors index)))))

(define (%map-vectors who (procedure strict) (vectors strict))
  (%tabulate-vector (%shortest-vector who vectors) (%across who procedure vectors)))

(define (%walk-vectors who (procedure strict) (vectors strict))
  (%count-up (%shortest-vector who vectors) (%across who procedure vectors)))

(define (vector-map (procedure strict) (source strict) . sources)
  (%map-vectors 'vector-map procedure (%spine-cons source sources)))

(define (vector-for-each (procedure strict) (source strict) . sources)
  (%walk-vectors 'vector-for-each procedure (%spine-cons source sources)))

(define (make-initialized-vector (size strict) (element strict))
  (%tabulate-vector (%checked-count 'make-initialized-vector size)
                    (%checked-procedure 'make-initialized-vector element)))

(define build-vector make-initialized-vector)

(define (vector-count (test strict) (source strict))
  (%vector-size 'vector-count source)
  (count test (vector->list source)))

(define (vector-grow (source strict) (size strict))
  (when (< (%checked-count 'vector-grow size) (%vector-size 'vector-grow source))
    (%error 'vector-grow "the vector is already longer than" size))
  (vector-append source (make-vector (- size (vector-length source)))))

(define (vector-head (source strict) (end strict)) (vector-copy source 0 end))
(define (vector-tail (source strict) (start strict)) (vector-copy source start))
