;; Starting and stopping, with next to nothing in between.
(display 1)
(newline)
