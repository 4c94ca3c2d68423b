;; A program's own `time` holds above its definition too, and a variable may have the name.
;; absent: allocated
(define (noon) (time 12))
(define (time hours) (* hours 60))
(noon)                           ; => 720
((lambda (time) (time 3)) -)     ; => -3
