(define (area) (* side side))
