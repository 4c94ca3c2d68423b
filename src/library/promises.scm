;;; Explicit promises (R7RS and SRFI 45). A promise is a state and a content:
;;;
;;;   0  the value, or an implicit thunk for it where re-entry cannot be observed
;;;   1  the procedure that `delay` made
;;;   2  the procedure that `delay-force` made, which returns another promise
;;;   3  another promise, which has taken over the work of this one
;;;   4  the tail of a stream that was built whole; the printer may show it
;;;
;;; States 0 and 4 are final. A promise in state 1 or 2 stays so while its procedure runs, so it
;;; can be forced again from inside, and the first run to finish gives the value.

(define (force (promise strict))
  (if (and (promise? promise) (eq? (%promise-state promise) 0))
      (%force (%promise-content promise))
      (%force-anew promise)))

(define %force-tail force)

;; A thunk that is cut short in here must look at the promise again, not carry on in its procedure.
(define (%force-anew (promise strict))
  (%restartable (lambda () (%force-slowly promise))))

(define (%force-slowly (promise strict))
  (if (promise? promise)
      (let ()
        (define state (%promise-state promise))
        (define content (%promise-content promise))
        (cond ((eq? state 1) (%settle promise (content)))
              ((eq? state 2) (%take-over promise (content)))
              ((eq? state 3) (%force-slowly content))
              (else (%force content))))
      promise))

;; The promise that stands for this one now.
(define (%promise-in-charge (promise strict))
  (if (eq? (%promise-state promise) 3)
      (%promise-in-charge (%promise-content promise))
      promise))

(define (%settled? (promise strict))
  (define state (%promise-state promise))
  (or (eq? state 0) (eq? state 4)))

(define (%settle (promise strict) (value strict))
  (define owner (%promise-in-charge promise))
  (cond ((%settled? owner) (%force (%promise-content owner)))
        (else (%set-promise! owner 0 value) value)))

;; The outer promise takes the inner one's work and goes round again. The inner one points at the
;; outer and not the other way, so holding the first promise of a chain holds no chain.
(define (%take-over (promise strict) (result strict))
  (if (promise? result)
      (let ()
        (define outer (%promise-in-charge promise))
        (define inner (%promise-in-charge result))
        (cond ((or (%settled? outer) (eq? outer inner)) #f)
              ((%settled? inner) (%set-promise! outer 0 (%promise-content inner)))
              (else (%set-promise! outer (%promise-state inner) (%promise-content inner))
                    (%set-promise! inner 3 outer)))
        (%force-slowly outer))
      (%settle promise result)))

(define (eager (value strict)) (%make-promise 0 value))

(define (make-promise (value strict))
  (if (promise? value) value (%make-promise 0 value)))
