(define-library (on-the-path) (export found) (begin (define found 'yes)))
