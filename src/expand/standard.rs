//! The standard libraries, and the names that each of them exports.

/// Some lists of names, each separated by spaces.
pub type Names = &'static [&'static str];

pub const SRFIS: &str = "0 1 6 8 9 11 16 23 30 34 39 41 45 62 69 87";

pub fn has(words: &str, name: &str) -> bool {
    words.split(' ').any(|word| word == name)
}

/// What the library called `name` exports, and the prefix of its variants if it has any.
pub fn library(name: &[&str]) -> Option<(Names, Option<&'static str>)> {
    let streams = |names: Names| Some((names, Some("%srfi-41:")));
    let names: Names = match name {
        ["srfi", "41"] | ["scheme", "stream"] | ["streams"] => {
            return streams(&[PRIMITIVE_STREAMS, DERIVED_STREAMS]);
        }
        ["streams", "primitive"] => return streams(&[PRIMITIVE_STREAMS]),
        ["streams", "derived"] => return streams(&[DERIVED_STREAMS]),
        ["scheme", "base"] => &[BASE_AND_R5RS, BASE],
        ["scheme", "case-lambda"] | ["srfi", "16"] => &["case-lambda"],
        ["scheme", "char"] => &[CHARACTERS_OF_R5RS, CHARACTERS],
        ["scheme", "complex"] => &[COMPLEX],
        ["scheme", "cxr"] => &[SELECTORS],
        ["scheme", "eval"] => &["environment eval"],
        ["scheme", "file"] => &[FILES_OF_R5RS, FILES],
        ["scheme", "inexact"] => &[INEXACT_OF_R5RS, "finite? infinite? nan?"],
        ["scheme", "lazy"] => &["delay delay-force force make-promise promise?"],
        ["scheme", "load"] => &["load"],
        ["scheme", "process-context"] => &[PROCESS],
        ["scheme", "r5rs"] => &ALL_OF_SICP[1..],
        ["scheme", "read"] => &["read"],
        ["scheme", "repl"] => &["interaction-environment"],
        ["scheme", "time"] => &["current-jiffy current-second jiffies-per-second"],
        ["scheme", "write"] => &["display write write-shared write-simple"],
        ["scheme", "list"] | ["srfi", "1"] => &[LISTS, SELECTORS],
        ["srfi", "0"] => &["cond-expand"],
        ["srfi", "6"] => &["open-input-string open-output-string get-output-string"],
        ["srfi", "8"] => &["receive"],
        ["srfi", "9"] => &["define-record-type"],
        ["srfi", "11"] => &["let-values let*-values"],
        ["srfi", "23"] => &["error"],
        ["srfi", "30" | "62"] => &[],
        ["srfi", "34"] => &["with-exception-handler guard raise"],
        ["srfi", "39"] => &["make-parameter parameterize"],
        ["srfi", "45"] => &["delay lazy force eager"],
        ["srfi", "69"] => &[TABLES],
        ["srfi", "87"] => &["case else =>"],
        ["sicp"] => ALL_OF_SICP,
        _ => return None,
    };
    Some((names, None))
}

/// What `#lang sicp` adds, and then R5RS.
const ALL_OF_SICP: Names = &[
    "cons-stream dec error false identity inc nil random runtime stream-null? \
    the-empty-stream true",
    BASE_AND_R5RS,
    CHARACTERS_OF_R5RS,
    COMPLEX,
    SELECTORS,
    FILES_OF_R5RS,
    INEXACT_OF_R5RS,
    "delay display eval exact->inexact force inexact->exact interaction-environment load \
    null-environment read scheme-report-environment write",
];

const BASE_AND_R5RS: &str = "* + - ... / < <= = => > >= _ abs and append apply assoc assq assv \
    begin boolean? caar cadr call-with-current-continuation call-with-values car case cdar cddr \
    cdr ceiling char->integer char-ready? char<=? char<? char=? char>=? char>? char? \
    close-input-port close-output-port complex? cond cons current-input-port current-output-port \
    define define-syntax denominator do dynamic-wind else eof-object? eq? equal? eqv? even? \
    exact? expt floor for-each gcd if inexact? input-port? integer->char integer? lambda lcm \
    length let let* let-syntax letrec letrec-syntax list list->string list->vector list-ref \
    list-tail list? make-string make-vector map max member memq memv min modulo negative? newline \
    not null? number->string number? numerator odd? or output-port? pair? peek-char positive? \
    procedure? quasiquote quote quotient rational? rationalize read-char real? remainder reverse \
    round set! set-car! set-cdr! string string->list string->number string->symbol string-append \
    string-copy string-fill! string-length string-ref string-set! string<=? string<? string=? \
    string>=? string>? string? substring symbol->string symbol? syntax-rules truncate unquote \
    unquote-splicing values vector vector->list vector-fill! vector-length vector-ref vector-set! \
    vector? write-char zero?";

const BASE: &str = "binary-port? boolean=? bytevector bytevector-append bytevector-copy \
    bytevector-copy! bytevector-length bytevector-u8-ref bytevector-u8-set! bytevector? \
    call-with-port call/cc close-port cond-expand current-error-port define-record-type \
    define-values eof-object error error-object-irritants error-object-message error-object? \
    exact exact-integer-sqrt exact-integer? features file-error? floor-quotient floor-remainder \
    floor/ flush-output-port get-output-bytevector get-output-string guard include include-ci \
    inexact input-port-open? let*-values let-values letrec* list-copy list-set! make-bytevector \
    make-list make-parameter open-input-bytevector open-input-string open-output-bytevector \
    open-output-string output-port-open? parameterize peek-u8 port? raise raise-continuable \
    read-bytevector read-bytevector! read-error? read-line read-string read-u8 square \
    string->utf8 string->vector string-copy! string-for-each string-map symbol=? syntax-error \
    textual-port? truncate-quotient truncate-remainder truncate/ u8-ready? unless utf8->string \
    vector->string vector-append vector-copy vector-copy! vector-for-each vector-map when \
    with-exception-handler write-bytevector write-string write-u8";

const CHARACTERS_OF_R5RS: &str = "char-alphabetic? char-ci<=? char-ci<? char-ci=? char-ci>=? \
    char-ci>? char-downcase char-lower-case? char-numeric? char-upcase char-upper-case? \
    char-whitespace? string-ci<=? string-ci<? string-ci=? string-ci>=? string-ci>?";

const CHARACTERS: &str = "char-foldcase digit-value string-downcase string-foldcase \
    string-upcase";

const COMPLEX: &str = "angle imag-part magnitude make-polar make-rectangular real-part";

const SELECTORS: &str = "caaaar caaadr caaar caadar caaddr caadr cadaar cadadr cadar caddar \
    cadddr caddr cdaaar cdaadr cdaar cdadar cdaddr cdadr cddaar cddadr cddar cdddar cddddr \
    cdddr";

const FILES_OF_R5RS: &str = "call-with-input-file call-with-output-file open-input-file \
    open-output-file with-input-from-file with-output-to-file";

const FILES: &str = "delete-file file-exists? open-binary-input-file open-binary-output-file";

const INEXACT_OF_R5RS: &str = "acos asin atan cos exp log sin sqrt tan";

const PROCESS: &str = "command-line emergency-exit exit get-environment-variable \
    get-environment-variables";

const LISTS: &str = "alist-cons alist-copy alist-delete alist-delete! any append append! \
    append-map append-map! append-reverse append-reverse! assoc assq assv break break! caar cadr \
    car car+cdr cdar cddr cdr circular-list circular-list? concatenate concatenate! cons cons* \
    count delete delete! delete-duplicates delete-duplicates! dotted-list? drop drop-right \
    drop-right! drop-while eighth every fifth filter filter! filter-map find find-tail first fold \
    fold-right for-each fourth iota last last-pair length length+ list list-copy list-index \
    list-ref list-tabulate list= lset-adjoin lset-diff+intersection lset-diff+intersection! \
    lset-difference lset-difference! lset-intersection lset-intersection! lset-union lset-union! \
    lset-xor lset-xor! lset<= lset= make-list map map! map-in-order member memq memv ninth \
    not-pair? null-list? null? pair-fold pair-fold-right pair-for-each pair? partition partition! \
    proper-list? reduce reduce-right remove remove! reverse reverse! second set-car! set-cdr! \
    seventh sixth span span! split-at split-at! take take! take-right take-while take-while! \
    tenth third unfold unfold-right unzip1 unzip2 unzip3 unzip4 unzip5 xcons zip";

const TABLES: &str = "alist->hash-table hash hash-by-identity hash-table->alist hash-table-copy \
    hash-table-delete! hash-table-equivalence-function hash-table-exists? hash-table-fold \
    hash-table-hash-function hash-table-keys hash-table-merge! hash-table-ref \
    hash-table-ref/default hash-table-set! hash-table-size hash-table-update! \
    hash-table-update!/default hash-table-values hash-table-walk hash-table? make-hash-table \
    string-ci-hash string-hash";

const PRIMITIVE_STREAMS: &str = "stream-car stream-cdr stream-cons stream-lambda stream-null \
    stream-null? stream-pair? stream?";

const DERIVED_STREAMS: &str = "define-stream list->stream port->stream stream stream->list \
    stream-append stream-concat stream-constant stream-drop stream-drop-while stream-filter \
    stream-fold stream-for-each stream-from stream-iterate stream-length stream-let stream-map \
    stream-match stream-of stream-range stream-ref stream-reverse stream-scan stream-take \
    stream-take-while stream-unfold stream-unfolds stream-zip";
