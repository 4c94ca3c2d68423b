;; A library has names of its own, and its macros reach them.
;; flags: -q
(define-library (counter)
  (export (rename next! tick!) twice)
  (import (scheme base))
  (begin
    (define (next!) (set! count (+ count (car '(1)))) count)
    (define-syntax twice (syntax-rules () ((_) (begin (next!) (next!)))))
    (define count 0)))
(import (rename (prefix (counter) c:) (c:twice two!))
        (prefix (except (scheme base) cdr) base:)
        (only (scheme write) display))
(define count 'mine)
(define (car x) 'mine)
(write-line (c:tick!)) ; => 1
(write-line (two!)) ; => 3
(write-line (base:cond (#f count) (base:else (base:car '(first))))) ; => first
