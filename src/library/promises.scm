;;; Explicit promises (R7RS and SRFI 45). A promise is a state and a content:
;;;
;;;   0  the value, or an implicit thunk for it where re-entry cannot be observed; under
;;;      `--promises name`, a thunk by name
;;;   1  the procedure that `delay` made
;;;   2  the procedure that `delay-force` made, which returns another promise
;;;   3  another promise, which has taken over the work of this one
;;;   4  the tail of a stream that was built whole; the printer may show it
;;;   5  the suspended frames of an aborted speculation; forcing them restores the former state
;;;   6  a thunk that optimised code has made of the procedure, for a promise that cannot force itself
;;;
;;; States 0 and 4 are final. A promise in state 1 or 2 stays so while its procedure runs, so it
;;; can be forced again from inside, and the first run to finish gives the value.

(define (force (promise strict))
  #;(model forces-promise)
  (if (and (promise? promise) (eq? (%promise-state promise) 0))
      (%force (%promise-content promise))
      (%run-promise %force-slowly promise)))

(define %force-tail force)

;; `%run-promise` restarts this if it is cut short, since the promise may have been settled meanwhile.
(define (%force-slowly (promise strict))
  (if (promise? promise)
      (let ()
        (define state (%promise-state promise))
        (define content (%promise-content promise))
        (cond ((eq? state 1) (%settle promise (content)))
              ((eq? state 2) (%take-over promise (content)))
              ((eq? state 3) (%force-slowly content))
              ((eq? state 6) (%settle promise (%force content)))
              (else (%force content))))
      promise))

(define (%settle (promise strict) (value strict))
  (if (%settle! promise value) value (%force-slowly promise)))

;; `delay-force`: the outer promise takes over the inner one's work, so a chain of them takes no stack.
(define (%take-over (promise strict) (result strict))
  (if (promise? result) (%take-over! promise result) (%settle! promise result))
  (%force-slowly promise))

(define (eager (value strict)) (%make-promise 0 value))

(define (make-promise (value strict))
  (if (promise? value) value (%make-promise 0 value)))

;; A promise that remembers its value even under `--promises name`, as one that takes input must.
(define-syntax %delay-once
  (syntax-rules ()
    ((_ expression) (%make-promise 1 (lambda () expression)))))
