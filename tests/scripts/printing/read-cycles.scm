;; Cycles are found in a program that mutates nothing.
;; flags: --strategy need
;; flags: --strategy name
;; flags: --strategy value
'#0=(a . #0#) ; => #0=(a . #0#)
(read (open-input-string "#1=(#1#)")) ; => #0=(#0#)
(circular-list 1 2) ; => #0=(1 2 . #0#)
