;; Code is never freed, so it counts against the limit.
;; flags: --max-heap 2M --strategy value
;; exit: 3
;; stderr: compiled code
;; stress: no
(let loop ((count 0))
  (eval (list 'define '(latest) count) system-global-environment)
  (loop (+ count 1)))
