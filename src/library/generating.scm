;;; Lists that are made a step at a time: from a rule, from a fold, or from the lines of a port.

(define (iterate next seed)
  (define (from seed) (cons seed (from (next seed))))
  (if (%lazy-pairs?)
      (from seed)
      (%error 'iterate "an endless list needs lazy pairs; use `stream-iterate`, or `--pairs lazy`")))

(define (scan combine initial items)
  (define (after result items)
    (%list-case 'scan items
      (() '())
      ((head . tail)
       (let ((next (combine result head)))
         (cons next (after next tail))))))
  (cons initial (after initial items)))

;;; Lines

;; Windows starts a file with a byte-order mark, and `cat` can put one at the start of any line.
(define (%read-unmarked-line (port strict))
  (define line (read-line port))
  (if (and (string? line) (> (string-length line) 0) (eqv? (string-ref line 0) #\xfeff))
      (substring line 1 (string-length line))
      line))

;; A procedure that reads the next line of `source`. A file is opened now, and closed at its end.
(define (%line-reader who (source strict))
  (cond ((string? source)
         (let (((port strict) (open-input-file source)))
           (lambda ()
             (define line (%read-unmarked-line port))
             (when (eof-object? line) (close-port port))
             line)))
        ((and (input-port? source) (textual-port? source))
         (lambda () (%read-unmarked-line source)))
        (else (%error who "expected a textual input port or the name of a file, got" source))))

;; With lazy pairs the operand of `identity` is delayed, so not even the first line is read yet.
(define (read-lines (source (%current-port 0)))
  (define (lines (next-line strict))
    (define line (next-line))
    (if (eof-object? line) '() (cons line (lines next-line))))
  (let (((next-line strict) (%line-reader 'read-lines source)))
    (identity (lines next-line))))

(define (stream-lines (source (%current-port 0)))
  (define (lines (next-line strict))
    (define line (next-line))
    (if (eof-object? line) '() (%strict-cons line (%delay-once (lines next-line)))))
  (lines (%line-reader 'stream-lines source)))
