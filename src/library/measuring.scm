;;; How a program measures itself. The engine takes the readings; see `engine/timing.rs`.

(define-syntax %keyword:time
  (syntax-rules ()
    ((_ expression more ...) (%time (lambda () expression more ...)))))

(define (%time (run strict))
  #;(effects outside varies)
  (let* (((before strict) (%meter #f))
         ((result strict) (run))
         ((report strict) (%timing-report before result)))
    (flush-output-port (%current-port 1))
    (write-string report (%current-port 2))
    result))

(define (heap-live-bytes)
  #;(effects outside varies)
  (%live-bytes #f))
