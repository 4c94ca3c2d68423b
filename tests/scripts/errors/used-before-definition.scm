;; flags: --strategy need
;; flags: --strategy value
;; exit: 1
;; stderr: width
;; stderr: used-before-definition.scm:7:
(define (area)
  (define result (* width 2))
  (define width (+ 1 2))
  result)
(area)
