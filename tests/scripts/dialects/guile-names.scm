(use-modules (ice-9 format) (ice-9 time))
(list (1- 5) (unspecified? (if #f #f)) #\nl #\sp) ; => (4 #t #\newline #\space)
(format #f "~d ~b ~o ~x ~c" 10 10 10 255 #\a) ; => "10 1010 12 ff a"
(define pending ((lambda (x) x) (car '())))
(map defined? '(pending car later)) ; => (#t #t #f)
(define later 1)
(environment-bound? system-global-environment 'later) ; => #t
(format #f "~d" 'a)
;; exit: 1
;; stderr: format: expected a number, got a
