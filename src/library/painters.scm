;;; The stock painters. They are our own drawings, of the subjects that readers know by these names.

(define black (number->painter 0))
(define white (number->painter 255))
(define gray (number->painter 150))

(define diagonal-shading
  (%figure "<linearGradient id='shading' x1='0' y1='1' x2='1' y2='0'>
    <stop offset='0' stop-color='#000'/><stop offset='1' stop-color='#c8c8c8'/></linearGradient>
    <rect width='1' height='1' fill='url(#shading)'/>"))

;; Each stroke is a list of points, on a grid of 100 by 100.
(define (%strokes (strokes strict))
  (define (points (stroke strict)) (%map (lambda (point) (vector-scale .01 point)) stroke))
  (segments->painter (%append-map (lambda (stroke) (vects->segments (points stroke))) strokes)))

(define mark-of-zorro (%strokes '(((14 86) (84 92) (18 12) (90 20)))))

(define wave
  (%strokes '(((0 88) (18 66) (34 70) (44 70) (38 82) (42 96) (50 100) (58 96) (62 82) (56 70)
               (72 68) (100 38))
              ((0 72) (16 50) (36 56) (38 44) (24 0))
              ((40 0) (50 28) (60 0))
              ((76 0) (63 44) (66 52) (100 22)))))

;; Shapes on a grid of 100 by 100, with y going down.
(define (%portrait (shapes strict))
  (%figure (string "<g transform='matrix(.01 0 0 -.01 0 1)' stroke-linejoin='round'>"
                   shapes "</g>")))

(define einstein
  (%portrait "<rect width='100' height='100' fill='#555'/>
    <path d='M24 66L9 64 17 56 4 48 15 43 6 30 19 30 16 15 29 20 33 5 43 14 53 3 60 14 74 7 74 20
      89 19 83 31 94 40 82 45 90 58 77 58 78 68Z' fill='#eee'/>
    <path d='M8 100Q12 84 36 80H60Q88 84 96 100Z' fill='#222'/>
    <path d='M37 78L47 94 59 78Z' fill='#fff'/>
    <path d='M27 42Q27 22 47 22Q69 22 69 44Q70 80 47 83Q26 78 27 42Z' fill='#c4c4c4'/>
    <path d='M35 31Q46 27 59 31M36 35Q46 32 58 35M46 47L41 60Q45 63 50 60M41 75Q46 77 52 75'
      fill='none' stroke='#666' stroke-width='1.2'/>
    <path d='M30 44L40 39 42 42ZM63 44L52 39 50 42Z' fill='#fff' stroke='#fff' stroke-width='2'/>
    <circle cx='36' cy='48' r='2.2' fill='#111'/><circle cx='55' cy='48' r='2.2' fill='#111'/>
    <path d='M32 73Q35 62 46 64Q58 62 61 73Q46 68 32 73Z' fill='#f4f4f4' stroke='#777'/>"))

(define rogers
  (%portrait "<rect width='100' height='100' fill='#bbb'/>
    <path d='M30 68Q16 52 25 30Q32 8 54 9Q76 12 75 40L70 64Z' fill='#777'/>
    <path d='M2 100Q8 78 38 73H64Q90 78 94 100Z' fill='#1c1c1c'/>
    <path d='M40 68L38 78 53 100 66 77 64 68Z' fill='#fff'/>
    <path d='M44 81L53 84 62 80V89L53 86 44 90Z' fill='#333'/>
    <path d='M35 38Q38 22 60 19Q72 26 71 44Q72 72 55 76Q36 72 35 38Z' fill='#e6e6e6'/>
    <path d='M43 38H52M61 38H69M57 42L62 55 55 57M50 64Q56 66 63 63'
      fill='none' stroke='#555' stroke-width='1.4'/>
    <circle cx='48' cy='43' r='1.9' fill='#111'/><circle cx='65' cy='43' r='1.9' fill='#111'/>"))

;; Fish that turn about the middle, and halve in size towards the edges, as in Escher's
;; Square Limit.
(define (escher)
  (define fish
    (%portrait "<path d='M8 92Q6 50 40 36Q58 28 68 22L70 4 80 20 96 30 78 32Q72 42 64 60
      Q50 94 8 92Z' fill='#345'/>
      <path d='M30 70L72 28M34 50Q46 54 50 66' stroke='#fff' stroke-width='2' fill='none'/>
      <circle cx='17' cy='72' r='3.5' fill='#fff'/><circle cx='28' cy='83' r='3.5' fill='#fff'/>"))
  ;; A ring of fish of one size, that lies `edge` in from the sides.
  (define (band (size strict) (edge strict))
    (define (tile (index strict))
      (define left (+ edge (* index size)))
      (%in-box (if (even? index) fish (flip-horiz fish)) left edge (+ left size) (+ edge size)))
    (define side (apply superpose (list-tabulate (- (/ (- 1 edge edge) size) 1) tile)))
    (superpose side (rotate90 side) (rotate180 side) (rotate270 side)))
  (superpose (band 8/30 7/30) (band 4/30 3/30) (band 2/30 1/30) (band 1/30 0)))
