;; Drops each line that repeats the one before, as `uniq` does. It uses the book's streams, so it
;; runs in constant space by value too:
;;
;;   sort words.txt | reduce --strategy value docs/examples/unique.scm

(define (show-if-new previous line)
  (unless (equal? line previous) (displayln line))
  line)

(define last-line (stream-fold show-if-new #f (stream-lines)))
