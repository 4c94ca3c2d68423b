;;; The helpers of evaluation ahead, and how a library procedure stays safe to speculate.
;;;
;;; Note: the library's own nodes
;;;
;;; A procedure that is pure to its caller may still use a table, a vector or a port inside, as
;;; `alist->hash-table` does. It passes that node to `%own`, after which a speculation may read and
;;; write the node. No delayed expression may write such a node. Nor may a `guard` or `call/cc` that
;;; begins after the node was made, since those restart if they are cut short. The program must not see
;;; the node until it has been given to `%disown`. The compiler lends a program's private table or port
;;; to the library in the same way; see lower/private.rs.

;; Forces `value`, then the new thunks that its result holds, and so on. Older nodes are not visited, so
;; a step that rebuilds one path of a tree costs only that path.
(define (%follow-through value)
  (define mark (%allocation-mark))
  (define result (%force value))
  (%follow-parts result mark)
  result)

(define-syntax %follow-parts
  (syntax-rules ()
    ((_ forced mark)
     (let (((whole strict) forced))
       (cond ((pair? whole) (%follow-halves whole mark))
             (whole
              (let (((first strict) (%next-fresh whole 0 mark)))
                (when first (%follow-fields whole first mark)))))))))

(define (%follow-halves (whole strict) (mark strict))
  (when (pair? whole)
    (%follow-parts (%fresh-part whole 0 mark) mark)
    (%follow-parts (%fresh-part whole 1 mark) mark)))

(define (%follow-fields (whole strict) (index strict) (mark strict))
  (define next (%next-fresh whole (+ index 1) mark))
  (cond (next (%follow-parts (%fresh-part whole index mark) mark)
              (%follow-fields whole next mark))
        (else (%follow-parts (%fresh-part whole index mark) mark))))

(define (%own-table) (%own (make-strong-eqv-hash-table)))

;; What `use` writes to the port that it is given.
(define (%written-text (use strict))
  (define port (%own (open-output-string)))
  (use port)
  (get-output-string port))
