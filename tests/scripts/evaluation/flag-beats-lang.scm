;; flags: --strategy need
#lang sicp
((lambda (x) 'spared) (car 0)) ; => spared
