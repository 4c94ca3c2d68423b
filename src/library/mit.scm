;;; MIT Scheme's optional parameters and its procedures for finding files. A pathname is a string,
;;; and that of a directory ends in a slash.

;; An `#!optional` parameter with no operand holds the unspecified value.
(define default-object? void?)

(define (association-procedure same? selector)
  (lambda (key (items strict)) (find (lambda (item) (same? key (selector item))) items)))

;; Every option is built in already.
(define (load-option name) (if #f #f))

;; `load` itself is relative to the file that calls it.
(define-syntax %keyword:load-relative
  (syntax-rules ()
    ((_ path) (load path))))

(define load-relative load)

(define-syntax %keyword:current-load-pathname
  (syntax-rules ()
    ((_) (%this-file))))

(define (->namestring (path strict)) (%with-slashes (%checked-string '->namestring path)))
(define ->pathname ->namestring)
(define pathname? string?)

;; Where the text after the last `mark` starts.
(define (%after-last (mark strict) (path strict))
  (define text (->namestring path))
  (define end (string-length text))
  (+ (or (%skip-while #f (lambda ((each strict)) (char=? each mark)) text (- end 1) -1) -1) 1))

(define (directory-namestring (path strict)) (string-head path (%after-last #\/ path)))
(define (file-namestring (path strict)) (string-tail path (%after-last #\/ path)))
(define directory-pathname directory-namestring)
(define file-pathname file-namestring)

(define (pathname-as-directory (path strict))
  (if (string-null? (file-namestring path)) path (string-append path "/")))

(define (pathname-type (path strict))
  (define file (file-namestring path))
  (define start (%after-last #\. file))
  (and (< 1 start (string-length file)) (string-tail file start)))

(define (pathname-name (path strict))
  (define file (file-namestring path))
  (cond ((pathname-type file) (string-head file (- (%after-last #\. file) 1)))
        (else (and (not (string-null? file)) file))))

(define (pathname-new-type (path strict) (type strict))
  (string (directory-namestring path) (or (pathname-name path) "") (if type (string "." type) "")))

(define (pathname-directory (path strict))
  (define folders (string-split (->namestring (directory-namestring path)) "/"))
  (cond ((%absolute-path? (->namestring path)) (cons 'absolute folders))
        (else (and (pair? folders) (cons 'relative folders)))))

(define (merge-pathnames (path strict) (defaults (working-directory-pathname)))
  (if (%absolute-path? (->namestring path))
      path
      (string-append (directory-namestring defaults) path)))

(define (working-directory-pathname)
  (define binding (assq 'directory (%dynamic 1)))
  (if binding (cdr binding) (pathname-as-directory (%starting-directory))))

(define pwd working-directory-pathname)

(define (with-working-directory-pathname (directory strict) (body strict))
  (%extend-dynamic 1
                   (%strict-cons 'directory (pathname-as-directory (merge-pathnames directory)))
                   (%checked-procedure 'with-working-directory-pathname body)))

;; The file for `load` to read. A working directory counts only if bound inside the innermost `load`.
(define (%path-to-load (path strict) (bindings strict))
  (cond ((or (null? bindings) (eq? (car (car bindings)) 'load)) path)
        ((eq? (car (car bindings)) 'directory) (merge-pathnames path))
        (else (%path-to-load path (cdr bindings)))))
