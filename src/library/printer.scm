;;; The printer. It forces each part just before printing it and keeps nothing that it has
;;; printed, so an infinite list goes by in constant space.
;;;
;;; Invariant: the text never depends on what happened to be evaluated already. So a promise is
;;; not looked into, and the knot of (define ones (cons 1 ones)) gets no datum label.

;; Prints at most `longest` elements of each list or vector, `deepest` levels, and `budget` parts
;; in all. Each limit counts down to zero, so -1 is no limit. `labelled` says which nodes get datum
;; labels: `cycles`, `shared` or #f. Each inner procedure returns what is left of the budget.
(define (%print (datum strict) (port strict) (write? strict) (labelled strict)
                (longest strict) (deepest strict) (budget strict))
  #;(model prints)
  #;(effects output)
  (define tables (%force (%own (vector #f #f))))
  (define (labels) (vector-ref tables 0))
  (define (stops) (vector-ref tables 1))

  (define (find-labels (datum strict))
    (when (and labelled (%compound? datum) (not (has-label? datum)))
      (let (((found strict) (%cycles datum (eq? labelled 'shared))))
        (vector-set! tables 0 (%with-labels (labels) (car found)))
        (vector-set! tables 1 (%with-stops (stops) (cdr found)))))
    datum)

  (define (has-label? (node strict))
    (and (labels) (hash-table-ref/default (labels) node #f)))

  (define (take-stops (node strict))
    (if (stops) (%take-stops (stops) node) '()))

  ;; The search for cycles stopped at each thunk, and goes on when the printer reaches that part, even
  ;; if something else has forced it since. A thunk passed by name has a new value to search each time.
  (define (reach value (index strict) (stopped strict))
    (if (and labelled (or (memv index stopped) (%pending? value))) (find-labels value) value))

  ;; As `reach`, for a node that is printed from a list of its items.
  (define (reach-items (node strict) (items strict))
    (if (null? (take-stops node)) items (find-labels items)))

  ;; The search does not enter a promise, so it has seen only the first item.
  (define (stream-items (stream strict))
    (define items (reach-items stream (%built-stream->list stream)))
    (find-labels (cdr items))
    items)

  (define (finish (text strict) (budget strict))
    (%write-text text port)
    budget)

  (define (part (datum strict) (depth strict) (budget strict))
    (cond ((not (%compound? datum)) (%write-atom datum port write?) (- budget 1))
          ((= depth 0) (finish "..." (- budget 1)))
          ((and (labels) (%write-label datum (labels) port)) (- budget 1))
          (else (compound datum (- depth 1) (- budget 1)))))

  (define (compound (datum strict) (depth strict) (budget strict))
    (cond ((%built-stream? datum) (enclosed "{" (stream-items datum) "}" depth budget))
          ((vector? datum) (enclosed "#(" (vector->list datum) ")" depth budget))
          ((%values? datum)
           (tagged "#<values" (reach-items datum (%values-items datum)) depth budget))
          ((error-object? datum)
           (tagged "#<error" (reach-items datum (%error-parts datum)) depth budget))
          ((%transparent? datum)
           (enclosed (%opening datum) (reach-items datum (%visible-parts datum)) (%closing datum)
                     depth budget))
          ((%record-type-of datum) (record datum depth budget))
          (else (enclosed "(" datum ")" depth budget))))

  (define (enclosed (open strict) (cell strict) (close strict) (depth strict) (budget strict))
    (%write-text open port)
    (finish close (if (null? cell) budget (elements cell longest depth budget))))

  (define (tagged (open strict) (items strict) (depth strict) (budget strict))
    (%write-text open port)
    (finish ">" (ending items longest depth budget)))

  (define (elements (cell strict) (room strict) (depth strict) (budget strict))
    (cond ((or (= room 0) (= budget 0)) (finish "..." budget))
          ((pair? cell)
           (let ()
             (define head (car cell))
             (define tail (cdr cell))
             (define stopped (take-stops cell))
             (define left (part (reach head 0 stopped) depth budget))
             (ending (reach tail 1 stopped) (- room 1) depth left)))
          (else
           (let ()
             (define left (part (find-labels (%program-car cell)) depth budget))
             (ending (find-labels (%program-cdr cell)) (- room 1) depth left)))))

  (define (ending (tail strict) (room strict) (depth strict) (budget strict))
    (cond ((null? tail) budget)
          ((and (or (pair? tail) (%program-pair? tail)) (not (has-label? tail)))
           (%write-text " " port)
           (elements tail room depth budget))
          ((= budget 0) (finish " ..." budget))
          (else (%write-text " . " port) (part tail depth budget))))

  (define (record (datum strict) (depth strict) (budget strict))
    (define type (%record-type-of datum))
    (%write-text "#<" port)
    (%write-text (%record-type-title type) port)
    (finish ">" (fields (%record-type-fields type) (%record-contents datum) 0 (take-stops datum)
                        depth budget)))

  (define (fields (names strict) (contents strict) (index strict) (stopped strict)
                  (depth strict) (budget strict))
    (cond ((null? names) budget)
          ((%hidden-field? (car names))
           (fields (cdr names) (cdr contents) (+ index 1) stopped depth budget))
          ((= budget 0) (finish " ..." budget))
          (else
           (let ()
             (define content (car contents))
             (%write-text (string-append " " (symbol->string (car names)) ": ") port)
             (fields (cdr names) (cdr contents) (+ index 1) stopped
                     depth (part (reach content index stopped) depth budget))))))

  (part (find-labels datum) deepest budget)
  (if #f #f))

(define (%pending? value) (%pending-car? (cons value '())))

(define (%compound? (datum strict))
  (or (pair? datum) (vector? datum) (%record-type-of datum) (%program-pair? datum)))

;; The type <point> is shown as point.
(define (%record-type-title (type strict))
  (define name (symbol->string (%record-type-name type)))
  (define last (- (string-length name) 1))
  (if (and (> last 1) (eqv? (string-ref name 0) #\<) (eqv? (string-ref name last) #\>))
      (substring name 1 last)
      name))

(define (%hidden-field? (name strict))
  (define text (symbol->string name))
  (and (> (string-length text) 0) (eqv? (string-ref text 0) #\%)))

;;; Datum labels. A node's entry is #t until it is first printed, and then its number. The entry
;;; under the key `next` is the number to give out.

;; `labels` is #f until some node needs one.
(define (%with-labels (labels strict) (nodes strict))
  (cond ((null? nodes) labels)
        ((not labels) (%with-labels (%own-table) nodes))
        (else (hash-table-update!/default labels (car nodes) identity #t)
              (%with-labels labels (cdr nodes)))))

;; Writes the node's label if it has one, and says whether that stands for the whole node.
(define (%write-label (node strict) (labels strict) (port strict))
  (define (emit (number strict) (suffix strict))
    (%write-text (string-append "#" (number->string number) suffix) port))
  (define entry (hash-table-ref/default labels node #f))
  (cond ((not entry) #f)
        ((number? entry) (emit entry "#") #t)
        (else
         (let ()
           (define number (hash-table-ref/default labels 'next 0))
           (hash-table-set! labels 'next (+ number 1))
           (hash-table-set! labels node number)
           (emit number "=")
           #f))))

;;; Stops. The search for cycles forces nothing, so it stops at a thunk. A node's entry lists the
;;; indices of such parts, and is removed when the node is printed, so that nothing printed is kept.

;; `stops` is #f until the search first stops.
(define (%with-stops (stops strict) (entries strict))
  (cond ((null? entries) stops)
        ((not stops) (%with-stops (%own-table) entries))
        (else (hash-table-set! stops (car (car entries)) (cdr (car entries)))
              (%with-stops stops (cdr entries)))))

(define (%take-stops (stops strict) (node strict))
  (define indices (hash-table-ref/default stops node '()))
  (unless (null? indices) (hash-table-delete! stops node))
  indices)

;;; Whole data

;; A program that cannot make a cycle is spared the search.
(define (%usual-labels) (and (%can-make-cycles?) 'cycles))

(define (%print-all (datum strict) (port strict) (write? strict))
  (if (%compound? datum)
      (%print datum port write? (%usual-labels) -1 -1 -1)
      (%write-atom datum port write?)))

(define (%checked-output who (port strict))
  (if (and (output-port? port) (textual-port? port))
      port
      (%error who "expected a textual output port, got" port)))

(define display
  #;(model prints)
  (case-lambda
    (((datum strict)) (%print-all datum (%current-port 1) #f))
    (((datum strict) (port strict)) (%print-all datum (%checked-output 'display port) #f))))

(define write
  #;(model prints)
  (case-lambda
    (((datum strict)) (%print-all datum (%current-port 1) #t))
    (((datum strict) (port strict)) (%print-all datum (%checked-output 'write port) #t))))

(define write-simple
  (case-lambda
    (((datum strict)) (write-simple datum (%current-port 1)))
    (((datum strict) (port strict))
     (%checked-output 'write-simple port)
     (%print datum port #t #f -1 -1 -1))))

;; Sharing shows only once everything is evaluated, so this one needs a finite or cyclic datum.
(define write-shared
  #;(effects output identifies)
  (case-lambda
    (((datum strict)) (write-shared datum (%current-port 1)))
    (((datum strict) (port strict))
     (%checked-output 'write-shared port)
     (%print (%deep-force datum) port #t 'shared -1 -1 -1))))

(define write-line
  (case-lambda
    (((datum strict)) (write-line datum (%current-port 1)))
    (((datum strict) (port strict))
     (%checked-output 'write-line port)
     (%print-all datum port #t)
     (%write-text "\n" port))))

(define displayln
  (case-lambda
    (((datum strict)) (displayln datum (%current-port 1)))
    (((datum strict) (port strict))
     (%checked-output 'displayln port)
     (%print-all datum port #f)
     (%write-text "\n" port))))

(define pp write-line)

;;; Bounded data

(define (%write-bounded (datum strict) (port strict) (longest strict))
  ;; The commonest results need none of the printer, which is costly to load for a short run.
  (cond ((or (number? datum) (symbol? datum) (boolean? datum)) (%write-atom datum port #t))
        (longest (%print datum port #t (%usual-labels)
                         longest (max longest 20) (* (max longest 20) 50)))
        (else (%print-all datum port #t))))

;; `longest` is #f for no bounds.
(define (%print-result (result strict) (longest strict))
  (define port (%current-port 1))
  (cond ((%values? result)
         (%for-each (lambda ((item strict)) (%print-result item longest)) (%values-items result)))
        ((not (void? result))
         (%fresh-line port)
         (%write-bounded result port longest)
         (%write-text "\n" port))))

(define (%print-and-keep (result strict) (longest strict))
  (%print-result result longest)
  result)
