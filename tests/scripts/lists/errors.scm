;; A wrong operand is refused by name.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
(define-syntax refusal
  (syntax-rules () ((_ call) (guard (e (#t (condition/report-string e))) (!! call)))))
(refusal (length 5)) ; => "length: expected a pair or the empty list, got 5"
(refusal (length (circular-list 1))) ; => "length: the list is circular"
(refusal (map - '(1 . 2))) ; => "map: expected a pair or the empty list, got 2"
(refusal (list-ref '(a) 1)) ; => "list-ref: expected a list whose length is at least 2"
(refusal (take '(a) 2)) ; => "take: expected a list whose length is at least 2"
(refusal (list-tail '(a) -1))
; => "list-tail: expected an exact integer that is not negative, got -1"
(refusal (caddr '(1 2))) ; => "caddr: there is no such part in (1 2)"
(refusal (assq 'a '(b))) ; => "assq: expected a pair in the association list, got b"
(refusal (last '())) ; => "last: expected a pair, got ()"
(refusal (sort '(1) 2)) ; => "sort: expected a procedure, got 2"
(refusal (apply + 1 2)) ; => "apply: expected a pair or the empty list, got 2"
