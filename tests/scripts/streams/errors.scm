;; A wrong operand is refused by name.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define-syntax refusal
  (syntax-rules () ((_ call) (guard (e (#t (condition/report-string e))) call))))
(refusal (stream-car '())) ; => "stream-car: expected a stream that is not empty, got ()"
(refusal (stream-ref (stream 1) 1)) ; => "stream-ref: the stream has no element at index 1"
(refusal (stream-head (stream 1) 2)) ; => "stream-head: expected a stream whose length is at least 2"
(refusal (stream-filter odd? 5)) ; => "stream-filter: expected a stream, got 5"
