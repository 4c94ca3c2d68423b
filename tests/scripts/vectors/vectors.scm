;; Building, copying and changing vectors.
(list (vector) (make-vector 2 'a) (vector-append #(1) #() #(2 3)) (vector-copy #(1 2 3) 1 2)) ; => (#() #(a a) #(1 2 3) #(2))
(list (vector->list #(1 2 3) 1) (list->vector (map - '(1 2)))) ; => ((2 3) #(-1 -2))
(list (vector->string #(#\a #\b) 1) (string->vector "abc" 0 2)) ; => ("b" #(#\a #\b))
(define slots (vector 1 2 3 4 5))
(vector-set! slots 0 (list 'a))
(vector-copy! slots 1 slots 0 3)
(vector-fill! slots 'z 4)
slots ; => #((a) (a) 2 3 z)
(list (vector-map + #(1 2 3) #(10 20)) (vector-map - #())) ; => (#(11 22) #())
(vector-for-each display #(1 2 3)) ; => 123
(newline)
