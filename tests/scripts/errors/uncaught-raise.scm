;; exit: 1
;; stderr: 144
(guard (condition ((string? condition) 'handled)) (raise (* 12 12)))
