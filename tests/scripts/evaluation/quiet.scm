;; flags: -q
'silent
(display "only this") ; => only this
