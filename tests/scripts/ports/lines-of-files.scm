;; flags: --strategy need
;; flags: --strategy value
(car (read-lines "lines-of-files.scm")) ; => ";; flags: --strategy need"
(stream-ref (stream-lines "lines-of-files.scm") 1) ; => ";; flags: --strategy value"
(read-lines "no-such-file")
;; exit: 1
;; stderr: no such file
