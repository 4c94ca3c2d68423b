//! The shapes of expression that random programs are made from.
//!
//! A capital letter in a template is a hole for an expression of the [`Type`] of that name.
//! `_` is a hole of the template's own type, `!` takes an effect, and `?` something that fails
//! or never ends.

/// What an expression evaluates to, unless it was meant to fail.
#[derive(Clone, PartialEq, Debug)]
pub enum Type {
    Integer,
    /// An integer small enough to count a loop down from.
    Count,
    Float,
    Boolean,
    /// A finite list of integers.
    List,
    /// An endless list of integers.
    Endless,
    /// An endless `cons-stream` of integers.
    Stream,
    /// A promise of an integer.
    Promise,
    /// A pair of an integer and a list, used as a record.
    Record,
    /// Three integers.
    Vector,
    /// Run for its effect.
    Effect,
    Procedure(Vec<Type>, Box<Type>),
}

/// A part of the language. Each program uses a random choice of them, because leaving one out
/// is what lets the engine optimise: a program with no `set-car!` has its selectors removed.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Feature {
    Always,
    Output,
    LocalAssignment,
    GlobalAssignment,
    Mutation,
    Redefinition,
    Declarations,
    ForwardReferences,
    Failures,
    Guards,
    /// Conditions are raised and continued from, and a `guard` may have no clause that applies.
    Handlers,
    /// Work that an error has cut short is asked for again, once the cause has been removed.
    Retries,
    /// An internal definition may be read or assigned before it has run.
    Unassigned,
    Escapes,
    /// The program mentions `eval`, so the engine can assume nothing about its globals.
    Eval,
    /// The program has no effects and no errors, so it may call the procedures of `library.scm`.
    Library,
    Floats,
    LargeIntegers,
    Promises,
    /// Pairs delay their halves.
    LazyPairs,
    /// Procedures delay their operands.
    LazyCalls,
    /// Pairs are the built-in ones.
    BuiltInPairs,
    /// No pair is mutated, so they may be constants.
    Quotation,
}

use Feature::*;

pub type Templates = &'static [(Feature, &'static str)];

pub fn hole(letter: &str) -> Option<Type> {
    use Type::{Boolean, Count, Effect, Endless, Float, Integer, List, Procedure};
    Some(match letter {
        "I" => Integer,
        "C" => Count,
        "X" => Float,
        "B" => Boolean,
        "L" => List,
        "E" => Endless,
        "S" => Type::Stream,
        "P" => Type::Promise,
        "R" => Type::Record,
        "V" => Type::Vector,
        "!" => Effect,
        "F" => Procedure(vec![Integer], Box::new(Integer)),
        "G" => Procedure(vec![Integer, Integer], Box::new(Integer)),
        "K" => Procedure(vec![Integer, List], Box::new(List)),
        "T" => Procedure(vec![Integer], Box::new(Boolean)),
        _ => return None,
    })
}

/// Shapes that suit every type.
pub const ANY: Templates = &[
    (Always, "(if B _ _)"),
    (Always, "(cond (B _) (B ! _) (else _))"),
    (Always, "(pick B _ _)"),
    (Always, "(begin ! _)"),
    (Output, "(begin (display I) _)"),
    (Output, "(begin (display \"o\") _)"),
    (Always, "(car (cons _ I))"),
    (Always, "(cdr (cons I _))"),
    (LazyCalls, "(pick #t _ ?)"),
    (LazyCalls, "(let ((unused ?)) _)"),
    (LazyPairs, "(cdr (cons ? _))"),
    (Declarations, "((lambda ((unused lazy) used) used) ? _)"),
    (Promises, "(force (delay _))"),
    (Escapes, "(call/cc (lambda (leave) _))"),
    (Failures, "(if (< I 40) _ ?)"),
    (Guards, "(guard (condition (else _)) _)"),
    (Guards, "(guard (condition (else _)) (if B _ (car (quote ()))))"),
    (Handlers, "(guard (condition (B _)) _)"),
    (Handlers, "(let ((asked _)) (guard (condition ((and (pair? asked) B) _)) asked))"),
    (Handlers, "(begin (raise-continuable I) _)"),
    (Handlers, "(with-exception-handler (lambda (condition) ! I) (lambda () _))"),
    (
        Retries,
        "(let* ((ready (vector #f)) (work (delay (if (vector-ref ready 0) _ (car 0)))) (asked (force work))) \
         (guard (condition (else (vector-set! ready 0 #t))) asked) asked)",
    ),
    (Unassigned, "(let () (define early (if B late _)) (define late _) early)"),
    (
        Unassigned,
        "(let () (define early (begin (when B (set! late _)) (if B late _))) (define late _) early)",
    ),
];

/// What a top-level expression runs in, when the program has [`Handlers`].
pub const HANDLED: &str = "(with-exception-handler (lambda (condition) 4) (lambda () _))";

pub const FAILURES: Templates = &[
    (Always, "(spin 0)"),
    (Always, "(car (quote ()))"),
    (Always, "(quotient I 0)"),
    (Always, "(+ I (quote a) I)"),
    (Always, "(< (quote a) I)"),
    (Always, "(error \"failed\" 1)"),
    (Always, "never-defined"),
    (Always, "(5 6)"),
    (Always, "((lambda (one) one) 1 2)"),
    (Always, "(vector-ref V 3)"),
    (Always, "(letrec ((itself (+ itself 1))) itself)"),
    (Output, "(begin (display \"lost\") (spin 0))"),
];

/// Top-level forms that print something.
pub const OBSERVATIONS: Templates = &[
    (Always, "(+ I 0)"),
    (Always, "(display I)"),
    (Always, "(let () I)"),
    (Always, "(let () B)"),
    (Always, "(let () ! I)"),
    (Always, "(show-list L)"),
    (Always, "(show-list (each F (up-to 0 C)))"),
    (Always, "(from-left G I (up-to 1 30))"),
    (LazyPairs, "(show-list (front C E))"),
    (LazyPairs, "(nth E 25)"),
    (Floats, "(readable X)"),
    (Promises, "(stream-nth S C)"),
    (Guards, "(guard (condition (else (quote failed))) I)"),
];

/// A top-level form that prints `_`, which has this type.
pub fn observer(kind: &Type) -> &'static str {
    match kind {
        Type::Float => "(readable _)",
        Type::List => "(show-list _)",
        Type::Endless => "(show-list (front 5 _))",
        Type::Stream => "(stream-nth _ 4)",
        Type::Promise => "(force _)",
        Type::Record => "(car _)",
        Type::Vector => "(vector-ref _ 1)",
        _ => "_",
    }
}

pub const NEW_MEANINGS: Templates = &[
    (Always, "(define max G)"),
    (Always, "(define * +)"),
    (Always, "(define (abs n) (+ n 1))"),
    (Always, "(define (even? n) (< n 3))"),
    (Always, "(define (not x) (if x B #t))"),
    (Always, "(define (min a b) b)"),
    (Always, "(define old-car car) (define (car p) (display \"c\") (old-car p))"),
    (Always, "(define old-plus +) (define (+ a b . more) (old-plus b a))"),
    (Always, "(define (pick test yes no) (if test no yes))"),
    (GlobalAssignment, "(set! min max)"),
];

/// The smallest expressions of a type. Procedures are made by the generator itself.
pub fn leaves(kind: &Type) -> Templates {
    match kind {
        Type::Integer => &[
            (Always, "0"),
            (Always, "1"),
            (Always, "2"),
            (Always, "3"),
            (Always, "7"),
            (Always, "-5"),
            (Always, "12"),
            (Always, "100"),
            (LargeIntegers, "1152921504606846975"),
            (LargeIntegers, "2305843009213693951"),
            (LargeIntegers, "-2305843009213693952"),
            (LargeIntegers, "4611686018427387904"),
            (LargeIntegers, "-9223372036854775808"),
            (LargeIntegers, "1518500250"),
        ],
        Type::Count => &[(Always, "1"), (Always, "2"), (Always, "4"), (Always, "9")],
        Type::Float => &[
            (Always, "0.0"),
            (Always, "0.1"),
            (Always, "1.5"),
            (Always, "-2.25"),
            (Always, "1000.0"),
            (LargeIntegers, "1e200"),
            (LargeIntegers, "1e-200"),
        ],
        Type::Boolean => &[(Always, "#t"), (Always, "#f"), (Always, "(< I I)")],
        Type::List => {
            &[(Always, "(quote ())"), (Quotation, "(quote (3 1 2))"), (Always, "(list I I I)")]
        }
        Type::Endless => &[(Always, "(from I)")],
        Type::Stream => &[(Always, "(stream-from I)")],
        Type::Promise => &[(Always, "(delay I)")],
        Type::Record => &[(Always, "(cons I L)")],
        Type::Vector => &[(Always, "(vector I I I)")],
        Type::Effect => &[(Always, "I"), (Output, "(display I)"), (Output, "(newline)")],
        Type::Procedure(..) => &[],
    }
}

pub fn branches(kind: &Type) -> Templates {
    match kind {
        Type::Integer => INTEGERS,
        Type::Count => &[(Always, "(modulo I 6)")],
        Type::Float => &[
            (Always, "(+ X X)"),
            (Always, "(- X X)"),
            (Always, "(* X X)"),
            (Always, "(- X)"),
            (Always, "(* X 3)"),
            (Always, "(+ 1 X X)"),
            (Always, "(inexact I)"),
        ],
        Type::Boolean => BOOLEANS,
        Type::List => LISTS,
        Type::Endless => &[
            (Always, "(cons I E)"),
            (Always, "(cdr E)"),
            (Always, "(skip E C)"),
            (Always, "(each F E)"),
            (Always, "(iterate F I)"),
            (Always, "(zip-with G E E)"),
            (Always, "(join L E)"),
            (Library, "(map F (append (take E C) (list-tail E C)))"),
            (Library, "(let () (define knot (cons (list-ref E C) (map G knot E))) knot)"),
            (Always, "(let () (define knot (cons I (zip-with G E knot))) knot)"),
            (Always, "(letrec ((tick (cons I tock)) (tock (cons I (each F tick)))) tick)"),
            (LazyCalls, "(let () (define a (join (list I) b)) (define b (each F a)) a)"),
        ],
        Type::Stream => &[
            (Always, "(cons-stream I S)"),
            (Always, "(stream-cdr S)"),
            (Always, "(stream-zip G S S)"),
            (Always, "(let () (define knot (cons-stream I (stream-zip G S knot))) knot)"),
        ],
        Type::Promise => &[
            (Always, "(delay I)"),
            (Always, "(delay-force P)"),
            (
                LocalAssignment,
                "(letrec ((again #t) (self (delay (if again (begin (set! again #f) \
                 (+ (force self) I)) I)))) self)",
            ),
        ],
        Type::Record => {
            &[(Always, "(cons I L)"), (Always, "(let ((old R)) (cons (+ (car old) I) (cdr old)))")]
        }
        Type::Vector => &[(Always, "(vector I I I)")],
        Type::Effect => EFFECTS,
        Type::Procedure(..) if Some(kind) == hole("F").as_ref() => {
            &[(Always, "abs"), (Always, "-")]
        }
        Type::Procedure(..) if Some(kind) == hole("G").as_ref() => {
            &[(Always, "+"), (Always, "max")]
        }
        Type::Procedure(..) if Some(kind) == hole("K").as_ref() => &[(Always, "cons")],
        Type::Procedure(..) if Some(kind) == hole("T").as_ref() => &[(Always, "odd?")],
        Type::Procedure(..) => &[],
    }
}

const INTEGERS: Templates = &[
    (Always, "(+ I I)"),
    (Always, "(+ I 1)"),
    (Always, "(+ I I I)"),
    (Always, "(- I I)"),
    (Always, "(- I 1)"),
    (Always, "(- I)"),
    (Always, "(remainder (* I I) 1009)"),
    (Always, "(* I 2)"),
    (LargeIntegers, "(* I I)"),
    (LargeIntegers, "(quotient I -1)"),
    (Always, "(quotient I 3)"),
    (Always, "(modulo I -7)"),
    (Failures, "(modulo I I)"),
    (Always, "(max I I)"),
    (Always, "(min I I)"),
    (Always, "(abs I)"),
    (Always, "(or (and B I) I)"),
    (Always, "(F I)"),
    (Always, "(G I I)"),
    (Always, "(first-or I L)"),
    (Failures, "(car L)"),
    (Always, "(car R)"),
    (BuiltInPairs, "(length L)"),
    (Always, "(from-left G I L)"),
    (Always, "(from-right G I L)"),
    (Always, "(vector-ref V (modulo I 3))"),
    (LazyPairs, "(car E)"),
    (LazyPairs, "(nth E C)"),
    (Escapes, "(call/cc (lambda (leave) (G (if B (leave 5) I) I)))"),
    (Escapes, "(call/cc (lambda (leave) (from-right G I (cons I (cons (leave 6) L)))))"),
    (Library, "(fold-left G I L)"),
    (Library, "(fold-right G I L)"),
    (BuiltInPairs, "(apply G (list I I))"),
    (BuiltInPairs, "(apply + (cons I R))"),
    (BuiltInPairs, "(apply (lambda (one . others) (+ one (first-or I others))) R)"),
    (Handlers, "(raise-continuable I)"),
    (Handlers, "(guard (condition (B I)) (if B (raise I) (+ I (raise-continuable I))))"),
    (Library, "(stream-ref (stream-map F S) C)"),
    (Promises, "(force P)"),
    (Promises, "(stream-nth S C)"),
];

const BOOLEANS: Templates = &[
    (Always, "(< I I)"),
    (Always, "(= I I)"),
    (Always, "(>= I I)"),
    (Always, "(zero? I)"),
    (Always, "(even? I)"),
    (Always, "(not B)"),
    (Always, "(and B B)"),
    (Always, "(or B B)"),
    (Always, "(null? L)"),
    (BuiltInPairs, "(pair? L)"),
    (Library, "(equal? L L)"),
    (Floats, "(< X X)"),
    (Floats, "(>= X C)"),
    (
        Always,
        "(letrec ((ping (lambda (n) (if (<= n 0) B (pong (- n 1))))) \
         (pong (lambda (n) (if (<= n 0) B (ping (- n 1)))))) (ping C))",
    ),
];

const LISTS: Templates = &[
    (Always, "(cons I L)"),
    (Always, "(cons I (cons I L))"),
    (Always, "(list I I)"),
    (Always, "(K I L)"),
    (Always, "(rest-of L)"),
    (Always, "(cdr R)"),
    (Always, "(up-to 1 C)"),
    (Always, "(join L L)"),
    (Always, "(each F L)"),
    (Always, "(keep T L)"),
    (Always, "(from-right K L L)"),
    (Always, "(let ((parts (split C L))) (join (cdr parts) (car parts)))"),
    (Always, "((lambda (one . others) others) I I I)"),
    (Library, "(map F L)"),
    (Library, "(filter T L)"),
    (Library, "(append L L)"),
    (Library, "(reverse L)"),
    (LazyPairs, "(front C E)"),
];

const EFFECTS: Templates = &[
    (Always, "I"),
    (Always, "(when B ! !)"),
    (Output, "(display I)"),
    (Output, "(display B)"),
    (Output, "(show-list L)"),
    (Mutation, "(set-car! R I)"),
    (Mutation, "(set-cdr! R L)"),
    (Mutation, "(let ((cell L)) (when (pair? cell) (set-car! cell I)))"),
    (Mutation, "(vector-set! V (modulo I 3) I)"),
];
