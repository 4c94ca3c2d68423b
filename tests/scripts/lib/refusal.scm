;; The message of the error that an expression raises.
(define-syntax refusal
  (syntax-rules ()
    ((_ expression) (guard (problem (#t (error-object-message problem))) expression))))
