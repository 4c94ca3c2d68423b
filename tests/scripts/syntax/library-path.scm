;; A library that is not beside the program is sought on the path.
;; flags: --library-path ../lib --library-path ../dialects/lib
(import (scheme write) (on-the-path))
(write found) ; => yes
