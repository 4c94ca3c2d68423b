;; A tail call keeps its level. The expected text is what Racket 8.7 prints.
#lang racket
(require racket/trace)
(define (depth items) (if (null? items) 0 (+ 1 (depth (cdr items)))))
(define (count-down n) (if (= n 0) 'done (count-down (- n 1))))
(define (deep n) (if (= n 0) 0 (+ 1 (deep (- n 1)))))
(trace depth count-down deep)
(writeln (depth '(a b)))
(writeln (count-down 2))
(writeln (deep 10))
(untrace depth)
(writeln (depth '(a)))
; => >(depth '(a b))
; => > (depth '(b))
; => > >(depth '())
; => < <0
; => < 1
; => <2
; => 2
; => >(count-down 2)
; => >(count-down 1)
; => >(count-down 0)
; => <'done
; => done
; => >(deep 10)
; => > (deep 9)
; => > >(deep 8)
; => > > (deep 7)
; => > > >(deep 6)
; => > > > (deep 5)
; => > > > >(deep 4)
; => > > > > (deep 3)
; => > > > > >(deep 2)
; => > > > > > (deep 1)
; => > > > >[10] (deep 0)
; => < < < <[10] 0
; => < < < < < 1
; => < < < < <2
; => < < < < 3
; => < < < <4
; => < < < 5
; => < < <6
; => < < 7
; => < <8
; => < 9
; => <10
; => 10
; => 1
