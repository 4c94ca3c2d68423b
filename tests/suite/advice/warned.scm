;;; a table that grows at its head
;; warns: (cdr shelf)
(define (shelve! title row shelf)
  (let ((entry (assoc title (cdr shelf))))
    (if entry
        (set-cdr! entry row)
        (set-cdr! shelf (cons (cons title row) (cdr shelf))))))
(define shelf (list 'shelf))
(shelve! 'atlas 1 shelf)
(null? (cddr shelf))

;;; a table of tables inside a closure
;; warns: (cdr row)
;; warns: (cdr grid)
(define (make-grid)
  (let ((grid (list 'grid)))
    (define (store! x y item)
      (let ((row (assv x (cdr grid))))
        (cond (row (set-cdr! row (cons (cons y item) (cdr row))))
              (else (set-cdr! grid (cons (list x (cons y item)) (cdr grid)))))))
    (lambda (message) (if (eq? message 'store) store! grid))))
(define grid (make-grid))
((grid 'store) 1 2 'rook)
((grid 'store) 1 3 'pawn)
(grid 'all)

;;; a frame that is reached through selectors
;; warns: (names frame)
;; warns: (contents frame)
(define (names frame) (car frame))
(define (contents frame) (cdr frame))
(define (set-names! frame names) (set-car! frame names))
(define (extend! frame name value)
  (set-names! frame (cons name (names frame)))
  (set-cdr! frame (cons value (contents frame))))
(define frame (cons '() '()))
(extend! frame 'x 1)
frame

;;; a swap of variables
;; warns: low
(define (ordered low high)
  (when (> low high) (let ((held low)) (set! low high) (set! high held)))
  (list low high))
(ordered 9 4)

;;; a swap of halves
;; warns: (car pair)
(define (flip! pair) (let ((left (car pair))) (set-car! pair (cdr pair)) (set-cdr! pair left)))
(define pair (cons 1 2))
(flip! pair)
pair

;;; a swap in a sort
;; warns: (vector-ref row (+ j 1))
(define (bubble! row)
  (do ((i 0 (+ i 1))) ((= i (vector-length row)) row)
    (do ((j 0 (+ j 1))) ((= j (- (vector-length row) 1)))
      (if (> (vector-ref row j) (vector-ref row (+ j 1)))
          (let ((next (vector-ref row (+ j 1))))
            (vector-set! row (+ j 1) (vector-ref row j))
            (vector-set! row j next))))))
(bubble! (vector 3 1 2))

;;; a head that is saved before a pop
;; warns: (car items)
(define (make-pile)
  (let ((items '()))
    (define (take!)
      (if (null? items)
          (error "the pile is empty")
          (let ((uppermost (car items)))
            (set! items (cdr items))
            uppermost)))
    (lambda (message . operands)
      (case message
        ((put) (set! items (cons (car operands) items)))
        ((take) (take!))))))
(define pile (make-pile))
(pile 'put 1)
(pile 'put 2)
(pile 'take)

;;; the front of a queue that is saved before it is deleted
;; warns: (oldest line)
(define (head line) (car line))
(define (empty? line) (null? (head line)))
(define (oldest line) (if (empty? line) (error "nobody waits") (car (head line))))
(define (leave! line) (if (empty? line) (error "nobody waits") (set-car! line (cdr (head line)))))
(define (serve! line) (let ((customer (oldest line))) (leave! line) customer))
(serve! (list (list 'ann 'bob)))

;;; reversing in place
;; warns: (cdr cells)
(define (turn! cells done)
  (if (null? cells)
      done
      (let ((later (cdr cells)))
        (set-cdr! cells done)
        (turn! later cells))))
(turn! (list 1 2 3) '())

;;; the old value of a variable
;; warns: previous
(define previous 0)
(define (exchange! next) (let ((old previous)) (set! previous next) old))
(exchange! 5)

;;; a loop that assigns two variables at once
;; warns: (+ a b)
(define (fibonacci n)
  (define a 0)
  (define b 1)
  (do ((i 0 (+ i 1))) ((= i n) a)
    (let ((sum (+ a b))) (set! a b) (set! b sum))))
(fibonacci 10)

;;; a parameter that is stored in the variable that it reads
;; warns: (cdr place)
(define place '(1 2 3))
(define (move-to! rest) (set! place rest))
(move-to! (cdr place))
place

;;; a register that is reached by messages
;; warns: (cdr (fetch counter))
(define (make-cell)
  (let ((held 'nothing))
    (lambda (message)
      (cond ((eq? message 'fetch) held)
            ((eq? message 'store) (lambda (value) (set! held value)))
            (else (error "no such message" message))))))
(define (fetch cell) (cell 'fetch))
(define (store! cell value) ((cell 'store) value))
(define (advance! counter) (store! counter (cdr (fetch counter))))
(define counter (make-cell))
(store! counter '(first second))
(advance! counter)
(fetch counter)

;;; a register that is only known by its messages
;; warns: (+ (dial 'get) 1)
(define (make-dial held)
  (lambda (message) (case message ((get) held) ((set) (lambda (value) (set! held value))))))
(define (turn! dial) ((dial 'set) (+ (dial 'get) 1)) (dial 'get))
(turn! (vector-ref (vector (make-dial 1)) 0))

;;; operands that are popped in turn
;; warns: (pop!)
(define stack '(2 10))
(define (pop!) (define top (car stack)) (set! stack (cdr stack)) top)
(define (subtract) (let* ((right (pop!)) (left (pop!))) (- left right)))
(subtract)

;;; a rotation
;; warns: (list (car ring))
(define ring '(1 2 3))
(set! ring (append (cdr ring) (list (car ring))))
ring

;;; a history of balances
;; warns: (list 'before balance)
(define (make-account balance)
  (define history '())
  (lambda (amount)
    (set! history (cons (list 'before balance) history))
    (set! balance (- balance amount))
    history))
((make-account 100) 30)

;;; a field of a record
;; warns: (members club)
(define-record-type club (make-club members) club? (members members set-members!))
(define (join! club name) (set-members! club (cons name (members club))))
(define chess (make-club '()))
(join! chess 'ann)
(members chess)

;;; an entry of a hash table
;; warns: (hash-table-ref/default index word '())
(define index (make-equal-hash-table))
(define (note! word page)
  (hash-table-set! index word (cons page (hash-table-ref/default index word '()))))
(note! 'thunk 401)
(hash-table-ref/default index 'thunk #f)

;;; a copy that is made by `map`
;; warns: (map (lambda (price) (* price rate)) prices)
(define rate 2)
(define (convert prices)
  (define converted (map (lambda (price) (* price rate)) prices))
  (set! rate 0)
  converted)
(convert '(1 2))

;;; a copy of a vector
;; warns: (vector->list row)
(define (clear! row) (let ((before (vector->list row))) (vector-fill! row 0) before))
(clear! (vector 1 2))

;;; a length
;; warns: (length items)
(define (truncate! items) (let ((size (length items))) (set-cdr! items '()) size))
(truncate! (list 1 2 3))

;;; a closure that keeps an old value
;; warns: mode
(define mode 'quiet)
(define (enter! new) (let ((saved mode)) (set! mode new) (lambda () saved)))
((enter! 'loud))

;;; a start time that is passed
;; warns: (runtime)
(define (divisor-of n)
  (define (try d) (cond ((> (* d d) n) n) ((= (remainder n d) 0) d) (else (try (+ d 1)))))
  (try 2))
(define (announce elapsed) (display (> elapsed 0)))
(define (time-from n start) (if (= n (divisor-of n)) (announce (- (runtime) start))))
(define (timed n) (newline) (time-from n (runtime)))
(timed 1000003)

;;; a start time that is bound
;; warns: (real-time)
(define (spin n) (if (> n 0) (spin (- n 1))))
(let ((start (real-time))) (spin 10000) (> (- (real-time) start) 0))

;;; input that is used in another order
;; warns: (read port)
(define port (open-input-string "1 5"))
(let* ((first (read port)) (second (read port))) (- second first))

;;; `map` as a statement
;; warns: (map display items)
(define (show . items) (map display items) 'shown)
(show 1 2)

;;; `map` at the end of a procedure that is a statement
;; warns: (map (lambda (cell) (display cell)) row)
(define (show-row row) (map (lambda (cell) (display cell)) row))
(define (show-board board) (for-each (lambda (row) (show-row row) (newline)) board))
(show-board '((1 2) (3 4)))

;;; `map` over three lists
;; warns: (map show names ages towns)
(define (show name age town) (display name))
(define (show-all names ages towns) (map show names ages towns) 'shown)
(show-all '(ann) '(30) '(york))

;;; `map` that assigns
;; warns: (map add! '(1 2 3))
(define total 0)
(define (add! n) (set! total (+ total n)))
(let () (map add! '(1 2 3)) total)

;;; the program's own `map`
;; warns: (each display xs)
(define (each f xs) (if (null? xs) '() (cons (f (car xs)) (each f (cdr xs)))))
(define (show xs) (each display xs) #t)
(show '(1 2))

;;; `map` at top level
;; warns: (map (lambda (n) (display n) (newline)) '(1 2))
(map (lambda (n) (display n) (newline)) '(1 2))

;;; only three of many
;; warns: a
;; warns: b
;; warns: c
(define-values (a b c d) (values 1 2 3 4))
(let ((old a)) (set! a 0) old)
(let ((old b)) (set! b 0) old)
(let ((old c)) (set! c 0) old)
(let ((old d)) (set! d 0) old)

;;; A header is read, bound and never used
;; warns: (read-line port)
(define (body port) (let ((header (read-line port))) (read-line port)))
(body (open-input-string "title\nbody\n"))

;;; A read through the program's own procedure is given to a parameter that is never used
;; warns: (token in)
(define (token port) (read port))
(define (skip ignored rest) rest)
(define in (open-input-string "a b"))
(skip (token in) (read in))
