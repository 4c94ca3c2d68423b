//! What to say about names from other dialects that are not here.

use reduce_runtime::Number;

use super::standard::has;

/// Names, and what to do without them.
pub(super) const ADVICE: &[(&str, &str)] = &[
    (
        "parallel-execute make-serializer make-mutex test-and-set! without-interrupts thread \
         thread-wait make-semaphore semaphore-wait semaphore-post create-thread make-thread sleep",
        "there are no threads, so the concurrency of SICP 3.4 is not built in; to try its \
         programs in one order, (define (parallel-execute . thunks) (for-each (lambda (run) (run)) \
         thunks)), and take `make-serializer` and `make-mutex` from 3.4.2",
    ),
    (
        "sc-macro-transformer rsc-macro-transformer er-macro-transformer make-syntactic-closure \
         close-syntax capture-syntactic-environment syntactic-closure? identifier=?",
        "MIT Scheme's syntactic closures are not supported; write macros with `syntax-rules`",
    ),
    (
        "define-macro defmacro syntax-case syntax-parse define-syntax-parser define-for-syntax \
         begin-for-syntax datum->syntax syntax->datum with-syntax",
        "macros that run code are not supported; write them with `syntax-rules`",
    ),
    (
        "define-structure",
        "MIT Scheme's `define-structure` is not here; use `define-record-type` or `struct`",
    ),
    (
        "module module*",
        "of Racket's module forms only `module+` is here; move the forms to top level",
    ),
    (
        "match match* match-define match-let match-lambda define/match",
        "Racket's `match` is not supported; use `cond` or `case`",
    ),
    ("define-module", "Guile's `define-module` is not supported; use `define-library`, or `load`"),
    ("define/contract", "Racket's contracts are not supported; use `define`"),
    ("class new send make-object", "Racket's classes and its drawing library are not supported"),
    (
        "make-graphics-device graphics-draw-line open-graphics open-viewport",
        "there are no windows; `(paint painter)` writes an SVG file, and painters may call \
         `draw-line`",
    ),
    (
        "bitmap->painter load-painter picture->painter",
        "image files cannot be painted; `einstein` and `rogers` are built in",
    ),
    (
        "the-environment make-top-level-environment extend-top-level-environment \
         make-base-namespace current-namespace",
        "`eval` takes `user-initial-environment`, which is the top level, or no environment at all",
    ),
    ("time", "`time` is a keyword, so it can only start a form: (time expression)"),
    ("with-timings time-apply", "use (time expression), or subtract two readings of `(runtime)`"),
    (
        "try-again",
        "`try-again` is a command of the book's own driver loop (SICP 4.3.3); with the built-in \
         `amb`, `(amb)` asks for the next value",
    ),
    ("amb", "`amb` is a keyword, so it can only start a form: (amb choice ...)"),
    (
        "for for* for/list for*/list for/vector for/sum for/product for/and for/or for/first \
         for/last for/hash",
        "Racket's loops are keywords, written as in (for ([name sequence] ...) body ...)",
    ),
    ("for/fold for*/fold", "write (for/fold ([name start] ...) ([name sequence] ...) body ...)"),
    ("with-handlers", "write (with-handlers ([test handler] ...) body ...)"),
    ("trace untrace", "`trace` and `untrace` are keywords that take the names of procedures"),
    (
        "require",
        "`require` takes modules at top level; that of SICP 4.3 is \
         (define (require p) (if (not p) (amb)))",
    ),
];

/// What to do about an unbound `name` that is syntax or a number in other Schemes.
pub fn advice_on_unbound(name: &str) -> Option<&'static str> {
    let is_number = |text: &str| Number::parse(text, 10).is_some();
    let is_complex = name.strip_suffix('i').is_some_and(|parts| {
        let (real, imaginary) = parts.split_at(parts.rfind(['+', '-']).unwrap_or(0));
        imaginary.starts_with(['+', '-'])
            && (real.is_empty() || is_number(real))
            && (imaginary.len() == 1 || is_number(imaginary))
    });
    match ADVICE.iter().find(|(names, _)| has(names, name)) {
        Some((_, advice)) => Some(advice),
        None if is_complex => Some("complex numbers are not supported"),
        None => name
            .strip_suffix("/0")
            .filter(|top| is_number(top))
            .map(|_| "a ratio cannot be over zero"),
    }
}
