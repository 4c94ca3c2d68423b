;; flags: --strategy value
(iterate 1+ 0)
;; exit: 1
;; stderr: use `stream-iterate`
