;; A small evaluator in the manner of SICP 4.1: it saves the host's `apply`, then takes over the
;; names `apply` and `eval`. `pass` decides how an operand reaches a compound procedure.
(define host-apply apply)

(define (eval form scope)
  (cond ((symbol? form) (cdr (binding form scope)))
        ((not (pair? form)) form)
        (else
         (case (car form)
           ((quote) (cadr form))
           ((if) (eval (if (value (cadr form) scope) (caddr form) (cadddr form)) scope))
           ((lambda) (vector (cadr form) (cddr form) scope))
           ((set!) (set-cdr! (binding (cadr form) scope) (eval (caddr form) scope)))
           ((define) (set-car! scope (alist-cons (cadr form) (eval (caddr form) scope) (car scope))))
           (else (apply (value (car form) scope) (cdr form) scope))))))

(define (apply operator operands scope)
  (if (procedure? operator)
      (host-apply operator (map (lambda (operand) (value operand scope)) operands))
      (let* ((passed (map (lambda (operand) (pass operand scope)) operands))
             (inner (cons (map cons (vector-ref operator 0) passed) (vector-ref operator 2))))
        (fold (lambda (form previous) (eval form inner)) #f (vector-ref operator 1)))))

(define (binding name scope)
  (or (any (lambda (frame) (assq name frame)) scope) (error "Unknown name:" name)))

(define (value form scope) (force (eval form scope)))

(define top (list (map cons '(+ - * / =) (list + - * / =))))
(define (run form) (value form top))
