;; A name that is a number in other Schemes says why it is unbound.
;; exit: 1
;; stderr: complex numbers are not supported
(* 2 1.5-2i)
