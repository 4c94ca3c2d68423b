;;; The picture language of SICP 2.2.4, by the book's names and those of Racket's `sicp-pict`.
;;;
;;; A painter is a procedure that draws in the frame that it is given, and `paint` collects what is
;;; drawn as SVG. Vectors, segments and frames are plain pairs and lists, and the selectors take
;;; each representation that exercises 2.46 to 2.48 suggest, so a reader's own mix with these.

;;; Vectors, segments and frames

(define (make-vect (x strict) (y strict)) (cons x y))

(define (vect? (candidate strict))
  (and (pair? candidate) (real? (car candidate)) (real? (%second-part candidate real?))))

;; The `b` of (a . b) or of (a b). `wanted?` recognises a `b`, which may itself be a pair.
(define (%second-part (parts strict) (wanted? strict))
  (define tail (%force (cdr parts)))
  (if (and (pair? tail) (not (wanted? tail))) (car tail) tail))

(define (%checked-shape who (candidate strict) (fits? strict) (wanted strict))
  (if (fits? candidate) candidate (%error who (string "expected " wanted ", got") candidate)))

(define (vector-xcor (vect strict)) (car (%checked-shape 'vector-xcor vect vect? "a vect")))
(define (vector-ycor (vect strict))
  (%second-part (%checked-shape 'vector-ycor vect vect? "a vect") real?))

(define (%by-coordinates (combine strict) (one strict) (other strict))
  (make-vect (combine (vector-xcor one) (vector-xcor other))
             (combine (vector-ycor one) (vector-ycor other))))

(define (vector-add one other) (%by-coordinates + one other))
(define (vector-sub one other) (%by-coordinates - one other))
(define (vector-scale factor vect) (%by-coordinates * (make-vect factor factor) vect))
(define zero-vector '(0. . 0.))

(define (make-segment (start strict) (end strict)) (cons start end))

(define (segment? (candidate strict))
  (and (pair? candidate) (vect? (car candidate)) (vect? (%second-part candidate vect?))))

(define (segment-start (segment strict))
  (car (%checked-shape 'segment-start segment segment? "a segment")))
(define (segment-end (segment strict))
  (%second-part (%checked-shape 'segment-end segment segment? "a segment") vect?))

(define (vects->segments (vects strict))
  (if (null? vects) '() (map make-segment vects (cdr vects))))

(define (make-frame (origin strict) (edge1 strict) (edge2 strict)) (list origin edge1 edge2))

(define (frame? (candidate strict))
  (and (pair? candidate) (vect? (car candidate)) (segment? (cdr candidate))))

(define (frame-origin (frame strict)) (car (%checked-shape 'frame-origin frame frame? "a frame")))
(define (frame-edge1 (frame strict)) (cadr (%checked-shape 'frame-edge1 frame frame? "a frame")))
(define (frame-edge2 (frame strict))
  (segment-end (cdr (%checked-shape 'frame-edge2 frame frame? "a frame"))))

(define (frame-coord-map (frame strict))
  (let (((origin strict) (frame-origin frame))
        ((across strict) (frame-edge1 frame))
        ((up strict) (frame-edge2 frame)))
    (lambda ((vect strict))
      (define (along (part strict))
        (+ (part origin) (* (vector-xcor vect) (part across)) (* (vector-ycor vect) (part up))))
      (make-vect (along vector-xcor) (along vector-ycor)))))

(define (make-relative-frame origin corner1 corner2)
  (lambda ((frame strict))
    (define place (frame-coord-map frame))
    (define (edge-to (corner strict)) (vector-sub (place corner) (place origin)))
    (make-frame (place origin) (edge-to corner1) (edge-to corner2))))

(define xcor-vect vector-xcor)
(define ycor-vect vector-ycor)
(define add-vect vector-add)
(define sub-vect vector-sub)
(define scale-vect vector-scale)
(define start-segment segment-start)
(define end-segment segment-end)
(define origin-frame frame-origin)
(define edge1-frame frame-edge1)
(define edge2-frame frame-edge2)

;;; Painters from painters

;; The book passes the painter first, and `sicp-pict` passes it to the result.
(define transform-painter
  (case-lambda
    ((origin corner1 corner2)
     (lambda (painter) (transform-painter painter origin corner1 corner2)))
    (((painter strict) origin corner1 corner2)
     (define inner (make-relative-frame origin corner1 corner2))
     (%checked-shape 'transform-painter painter procedure? "a painter")
     (lambda ((frame strict)) (painter (inner frame))))))

(define (flip-horiz painter) (transform-painter painter '(1 . 0) '(0 . 0) '(1 . 1)))
(define (flip-vert painter) (transform-painter painter '(0 . 1) '(1 . 1) '(0 . 0)))
(define (rotate90 painter) (transform-painter painter '(1 . 0) '(1 . 1) '(0 . 0)))
(define (rotate180 painter) (transform-painter painter '(1 . 1) '(0 . 1) '(1 . 0)))
(define (rotate270 painter) (transform-painter painter '(0 . 1) '(0 . 0) '(1 . 1)))

(define (superpose . painters)
  (lambda ((frame strict)) (%for-each (lambda ((painter strict)) (painter frame)) painters)))

(define (%in-box painter left bottom right top)
  (transform-painter painter (cons left bottom) (cons right bottom) (cons left top)))

(define (beside left right) (superpose (%in-box left 0 0 .5 1) (%in-box right .5 0 1 1)))
(define (below lower upper) (superpose (%in-box lower 0 0 1 .5) (%in-box upper 0 .5 1 1)))
(define (above3 lower middle upper)
  (superpose (%in-box lower 0 0 1 1/3) (%in-box middle 0 1/3 1 2/3) (%in-box upper 0 2/3 1 1)))

;;; Drawing. The canvas is a vector of a port, a width, a height, and the figures defined so far.

(define (%canvas)
  (or (%running 'canvas)
      (%error 'paint "nothing is being painted: write (paint painter), and pass no frame")))

(define (%draw (template strict) . items) (%format 'paint (vector-ref (%canvas) 0) template items))

(define (%svg-number (number strict)) (number->string (/ (round (* (inexact number) 1000)) 1000)))

;; A step across the unit square, in the picture's own units, whose y goes down.
(define (%svg-step (vect strict))
  (string (%svg-number (* (vector-xcor vect) (vector-ref (%canvas) 1))) " "
          (%svg-number (* (- 0 (vector-ycor vect)) (vector-ref (%canvas) 2)))))

(define (%svg-point (vect strict)) (%svg-step (vector-sub vect '(0 . 1))))

(define (draw-line (start strict) (end strict))
  (%draw "<path d='M~aL~a' stroke='#000'/>\n" (%svg-point start) (%svg-point end)))

(define (segments->painter (segments strict))
  (define all
    (%forced-list 'segments->painter (if (vector? segments) (vector->list segments) segments)))
  (%for-each (lambda (each) (%checked-shape 'segments->painter each segment? "a segment")) all)
  (lambda ((frame strict))
    (define place (frame-coord-map frame))
    (%for-each (lambda (each) (draw-line (place (segment-start each)) (place (segment-end each))))
               all)))

(define (vects->painter vects) (segments->painter (vects->segments vects)))

;; A painter of SVG shapes on the unit square, with y going up. The shapes are written once for each
;; picture, and then referred to.
(define (%figure (shapes strict))
  (lambda ((frame strict))
    (define known (vector-ref (%canvas) 3))
    (unless (hash-table-contains? known shapes)
      (hash-table-set! known shapes (hash-table-size known))
      (%draw "<defs><g id='f~a'>~a</g></defs>\n" (hash-table-ref known shapes) shapes))
    (%draw "<use xlink:href='#f~a' transform='matrix(~a ~a ~a)'/>\n"
           (hash-table-ref known shapes)
           (%svg-step (frame-edge1 frame))
           (%svg-step (frame-edge2 frame))
           (%svg-point (frame-origin frame)))))

(define (%svg-gray who (level strict))
  (unless (and (real? level) (<= 0 level 255))
    (%error who "expected a gray from 0 to 255, got" level))
  (let (((byte strict) (exact (floor level)))) (format "rgb(~a,~a,~a)" byte byte byte)))

(define (%fill (color strict)) (%figure (format "<rect width='1' height='1' fill='~a'/>" color)))
(define (number->painter (level strict)) (%fill (%svg-gray 'number->painter level)))

(define (color->painter (color strict))
  (if (and (string? color) (%every char-alphabetic? (string->list color)))
      (%fill color)
      (%error 'color->painter "expected the name of a color, got" color)))

;; `shade` gives the gray at an x and a y. It is asked at the middle of each cell of a grid.
(define (procedure->painter (shade strict))
  (define side 48)
  (define (cell (index strict))
    (define x (remainder index side))
    (define y (quotient index side))
    (define level (%force (shade (/ (+ x .5) side) (/ (+ y .5) side))))
    (format "<rect x='~a' y='~a' width='~a' height='~a' fill='~a'/>"
            x y (min 2 (- side x)) (min 2 (- side y))
            (%svg-gray 'procedure->painter (if (real? level) (max 0 (min level 255)) level))))
  (%figure (format "<g transform='scale(~a)'>~a</g>"
                   (/ 1. side)
                   (string-join (%map cell (iota (* side side))) ""))))

;;; Painting

(define %svg-opening "<svg class='painting' xmlns='http://www.w3.org/2000/svg'")

(define %paintings (vector 0))

;; Named after the program and numbered. A file that `paint` did not write is never replaced.
(define (%next-painting-file)
  (define number (+ (vector-ref %paintings 0) 1))
  (define program (car (append (command-line) '("reduce"))))
  (define stem (if (member program '("reduce" "-")) "painting" (pathname-name program)))
  (define file (string stem "-" number ".svg"))
  (define (opening (port strict)) (read-string (string-length %svg-opening) port))
  (vector-set! %paintings 0 number)
  (if (and (file-exists? file) (not (equal? (call-with-input-file file opening) %svg-opening)))
      (%next-painting-file)
      file))

(define (paint (painter strict) . options)
  (define named (%force (%positional 'paint options '(#:width #:height))))
  (define width (%checked-count 'paint (%option options '#:width 400)))
  (define height (%checked-count 'paint (%option options '#:height 400)))
  (define shapes (open-output-string))
  (define (save (port strict))
    (fprintf port "~a xmlns:xlink='http://www.w3.org/1999/xlink'" %svg-opening)
    (fprintf port " width='~a' height='~a' viewBox='-1 -1 ~a ~a' stroke-linecap='round'>\n"
             (+ width 2) (+ height 2) (+ width 2) (+ height 2))
    (fprintf port "<rect x='-1' y='-1' width='~a' height='~a' fill='#fff'/>\n~a</svg>\n"
             (+ width 2) (+ height 2) (get-output-string shapes)))
  (%checked-shape 'paint painter procedure? "a painter")
  (%with-running 'canvas
                 (vector shapes width height (make-strong-eqv-hash-table))
                 (lambda () (painter (make-frame '(0. . 0.) '(1. . 0.) '(0. . 1.)))))
  (let (((file strict) (if (null? named) (%next-painting-file) (car named))))
    (call-with-output-file file save)
    (eprintf "painted ~a\n" file)))

(define paint-hi-res paint)
(define paint-hires paint)
