;; A require of what is here already is accepted, and any other is named.
;; exit: 1
;; stderr: `require` of `racket/draw` is not supported
#lang sicp
(#%require (only racket/base random provide make-base-namespace))
(#%provide square)
(require sicp)
(random 1) ; => 0
(#%require racket/draw)
