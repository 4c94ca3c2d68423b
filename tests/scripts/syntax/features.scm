;; Every SRFI that can be imported is a feature.
(cond-expand ((and srfi-1 srfi-8 srfi-11 srfi-16 srfi-34 srfi-87) 'all) (else 'some)) ; => all
