;;; `equal?` and forcing in depth: the two walks that go through a whole datum, cycles included.

(define (equal? (one strict) (other strict))
  #;(model is-same)
  (if (pair? one) (%equal-spines? one other 8) (%equal-whole? one other)))

;; Most pairs that are compared are keys, such as (3 . 4) or (a b), and differ early. So the first
;; `cells` are compared here, where the optimiser can see that neither operand needs to be made.
(define (%equal-spines? (one strict) (other strict) (cells strict))
  (cond ((eq? one other) #t)
        ((not (and (pair? one) (> cells 0))) (%equal-whole? one other))
        ((pair? other)
         (let ()
           (define one-tail (cdr one))
           (define other-tail (cdr other))
           (and (%equal-whole? (car one) (car other))
                (%equal-spines? one-tail other-tail (- cells 1)))))
        (else #f)))

(define (%equal-whole? (one strict) (other strict))
  (define answer (%equal-evaluated? one other))
  (if (eq? answer 'pending) (%equal-forcing? one other) answer))

;; Compares left to right, and forces nothing after the first difference.
;;
;; Remembering every pair of nodes would take memory in proportion to a long lazy list, so the
;; walk remembers only in short bursts (after Adams and Dybvig 2008). `fuel` counts down to a
;; burst, and below zero through it. A pair met before is taken as equal and starts the burst
;; again, so a burst ends only by finding new pairs, of which a cyclic datum has finitely many.
(define (%equal-forcing? (one strict) (other strict))
  #;(effects compares identifies)
  (define (compare (one strict) (other strict) (fuel strict) seen)
    (cond ((eq? one other) fuel)
          ((not (or (pair? one) (vector? one) (%transparent? one)))
           (and (eq? (%equal-evaluated? one other) #t) fuel))
          ((> fuel 0) (compare-parts one other (- fuel 1) seen))
          ((%seen-before? seen (+ (* (%identity one) #x10000000000) (%identity other))) 0)
          (else (compare-parts one other (if (= fuel -3) 1000 (- fuel 1)) seen))))
  (define (compare-parts (one strict) (other strict) (fuel strict) seen)
    (cond ((pair? one)
           (and (pair? other)
                (let ()
                  (define one-tail (cdr one))
                  (define other-tail (cdr other))
                  (define left (compare (car one) (car other) fuel seen))
                  (and left (compare one-tail other-tail left seen)))))
          ((vector? one)
           (and (vector? other)
                (= (vector-length one) (vector-length other))
                (compare-slots one other 0 fuel seen)))
          (else
           (and (%record? other (%record-type-of one))
                (compare (%visible-parts one) (%matching-parts one other) fuel seen)))))
  (define (compare-slots (one strict) (other strict) (index strict) (fuel strict) seen)
    (if (and fuel (< index (vector-length one)))
        (compare-slots one other (+ index 1)
                       (compare (vector-ref one index) (vector-ref other index) fuel seen)
                       seen)
        fuel))
  (and (compare one other 1000 (%own-table)) #t))

;; Adds `key` to the table `seen`, and says whether it was there already.
(define (%seen-before? (seen strict) (key strict))
  (or (hash-table-ref/default seen key #f)
      (begin (hash-table-set! seen key #t) #f)))

;; Forces every pair, vector and record field within reach. Small data need no table.
(define (%deep-force (datum strict))
  #;(effects)
  (define (visit (datum strict) (fuel strict) (seen lazy-memo))
    (cond ((not (or (pair? datum) (vector? datum) (%record-type-of datum))) fuel)
          ((and (<= fuel 0) (%seen-before? seen datum)) fuel)
          ((pair? datum)
           (let ()
             (define left (visit (car datum) (- fuel 1) seen))
             (visit (cdr datum) left seen)))
          ((vector? datum) (visit (vector->list datum) (- fuel 1) seen))
          (else (visit (%record-contents datum) (- fuel 1) seen))))
  (when (%thunks?) (visit datum 1000 (%own-table)))
  datum)

;; The fields of a record, in order, unforced.
(define (%record-contents (record strict))
  (define type (%record-type-of record))
  (define (from (names strict) (index strict))
    (if (null? names)
        '()
        (let ()
          (define content (%record-ref-mutable record type index 'record))
          (%spine-cons content (from (cdr names) (+ index 1))))))
  (from (%record-type-fields type) 0))
