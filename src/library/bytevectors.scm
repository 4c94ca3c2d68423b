;;; The one procedure on bytevectors that has to force a list.

(define (list->bytevector (bytes strict))
  (%list->bytevector 'list->bytevector (%forced-list 'list->bytevector bytes)))
