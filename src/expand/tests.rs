//! What scripts cannot see: the shape of the core, the place of each error, and the limits.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::core::{Form, Namespace};
use crate::program::Files;
use crate::read::NESTING_LIMIT;
use crate::usage::{Mention, for_each_mention};

fn expand(text: &str) -> Expanded<Vec<Expression>> {
    let mut files = Files::default();
    let reading = files.read_bytes("test", None, text.as_bytes());
    assert!(reading.problem.is_none(), "{text}");
    let mut expander = Expander::default();
    let forms = reading.forms.iter().map(|form| expander.top_level(form, &mut files));
    Ok(forms.collect::<Expanded<Vec<_>>>()?.concat())
}

/// Whether `text` expands, on as much stack as the engine has.
fn outcome(text: String) -> Result<(), (ErrorKind, String)> {
    let job = move || expand(&text).map(drop).map_err(|problem| (problem.kind, problem.message));
    std::thread::Builder::new().stack_size(256 << 20).spawn(job).unwrap().join().unwrap()
}

#[test]
fn errors_name_their_form_cause_and_place() {
    // The place is the text from the last `@`, which is not part of the program.
    for (marked, message) in [
        ("@(if)", "malformed `if`: expected 2 or 3 operands, found 0"),
        ("@(if 1 . 2)", "malformed `if`: expected a list with no dot"),
        ("(let (@x 1) x)", "malformed `let`: expected a name and a value"),
        ("@(let ((x 1)))", "malformed `let`: expected a body"),
        ("(lambda (x @x) 1)", "`x` is bound twice"),
        ("(lambda (@(x eager)) 1)", "malformed `lambda`: expected a name"),
        ("(define x 1 @2)", "more than one value"),
        ("(define (f @1) 1)", "malformed `define`: expected a name, found `1`"),
        ("(f @(define x 1))", "expected an expression, found a `define`"),
        ("(cond (else 1) @(2))", "after `else`"),
        ("(cond @x)", "a clause in parentheses"),
        ("(case 1 (@1 2))", "a list of data"),
        ("@(else 1)", "misplaced `else`"),
        ("(f @,x)", "misplaced `unquote`"),
        ("(f @and)", "`and` is a keyword"),
        ("@(guard e 1)", "malformed `guard`"),
        ("(define-record-type p (make @z) p? (x px))", "expected a field"),
        ("(define-syntax m @(lambda (x) x))", "expected a `syntax-rules` macro"),
        ("(define-syntax m (syntax-rules () ((_ a ...) @a)))", "as many ellipses"),
        ("(define-syntax m (syntax-rules () ((_ a) (a @...))))", "no variable before"),
        ("(define-syntax m (syntax-rules () ((_ a @a) 1)))", "twice"),
        ("(define-syntax-rule (m (a ...) (b ...)) ((a b) ...)) @(m (1) ())", "differ in length"),
        ("(define-syntax-rule (m a) @(syntax-error \"bad:\" a)) (m (1))", "bad: (1)"),
        ("(import (only (scheme base) @cat))", "does not export `cat`"),
        ("(define-library (a) (export @b))", "exported but not defined"),
        ("(let () @(import (scheme base)) 1)", "only at top level"),
        ("(require @racket/gui)", "`require` of `racket/gui` is not supported"),
        (
            "(require (only-in @racket/class car send))",
            "`require` of `racket/class` is not supported",
        ),
        ("(require @\"absent.rkt\")", "cannot read absent.rkt"),
        ("(lambda ((x 1) @y) 1)", "expected a default"),
        ("(lambda (x @#:scale y) 1)", "keyword parameters"),
        ("(struct point (x) @#:guard f)", "malformed `struct`"),
        ("(struct spot @point (x))", "expected a structure"),
        ("#lang racket\n@(for (i 3) i)", "expected [name sequence]"),
        ("#lang racket\n@(for/fold (a 0) () a)", "malformed `for/fold`"),
        ("#lang racket\n@(with-handlers 1)", "malformed `with-handlers`"),
        ("#0=(f @#0#)", "only quoted data may be circular"),
    ] {
        let problem = expand(&marked.replace('@', "")).expect_err(marked);
        assert!(problem.message.contains(message), "{marked}: {}", problem.message);
        assert_eq!(Some(problem.labels[0].0.start as usize), marked.find('@'), "{marked}");
    }
}

#[test]
fn a_keyword_above_its_own_definition_is_explained() {
    for (name, misuse) in
        [("delay", "(delay 1 2)"), ("receive", "(receive 1)"), ("unless", "unless")]
    {
        let explains = |text: String| {
            expand(&text).unwrap_err().help.iter().any(|help| help.contains("further down"))
        };
        assert!(explains(format!("(define (f) {misuse}) (define ({name} . all) all)")), "{name}");
        assert!(!explains(format!("(define (f) {misuse})")), "{name}");
    }
}

#[test]
fn every_standard_library_has_the_names_that_it_lists() {
    let schemes = "base case-lambda char complex cxr eval file inexact lazy list load \
        process-context r5rs read repl stream time write";
    let schemes = schemes.split(' ').map(|name| vec!["scheme", name]);
    let srfis = standard::SRFIS.split(' ').map(|number| vec!["srfi", number]);
    for name in schemes.chain(srfis).chain([vec!["sicp"]]) {
        let (lists, _) = standard::library(&name).expect("a standard library");
        let text = format!("(import (only ({}) {}))", name.join(" "), lists.join(" "));
        assert_eq!(expand(&text).map(drop).map_err(|problem| problem.message), Ok(()));
    }
}

#[test]
fn advice_is_only_for_names_that_have_no_value() {
    for name in foreign::ADVICE.iter().flat_map(|(names, _)| names.split(' ')) {
        assert!(!Files::default().has_built_in(name), "{name}");
    }
}

#[test]
fn an_error_in_a_template_also_shows_the_use() {
    let text = "(define-syntax-rule (m) (if)) (f (m))";
    let places = expand(text).unwrap_err().labels.into_iter().map(|(span, _)| span);
    let places: Vec<_> = places.map(|span| &text[span.start as usize..span.end as usize]).collect();
    assert_eq!(places, ["(if)", "(m)"]);
}

#[test]
fn a_library_macro_calls_built_ins_from_the_place_of_its_use() {
    let call = &expand("  (receive x 1 x)").unwrap()[0];
    let Form::Call(operator, _) = &call.form else { panic!("{call:?}") };
    assert!(matches!(&operator.form, Form::Global(name) if name.namespace == Namespace::BuiltIn));
    assert_eq!((call.span.start, call.span.end), (2, 17));
}

#[test]
fn a_library_definition_is_built_in_named_and_hidden() {
    let value =
        Expander::default().library_definition("(define (f) g)", &mut Files::default()).unwrap();
    let Form::Lambda(lambda) = &value.form else { panic!("{value:?}") };
    assert!(lambda.built_in && lambda.name.as_deref() == Some("f") && value.span == Span::HIDDEN);
    let body = &lambda.clauses[0].body.form;
    assert!(matches!(body, Form::Global(name) if name.namespace == Namespace::BuiltIn));
}

#[test]
fn every_library_procedure_expands_and_names_only_what_exists() {
    let (mut expander, mut files) = (Expander::default(), Files::default());
    let mut pending: Vec<Name> = crate::library::names().map(Name::from).collect();
    let variants =
        |name| ["%racket:", "%lazy-procedure:"].map(|prefix| format!("{prefix}{name}").into());
    let mut seen = rustc_hash::FxHashSet::from_iter(pending.clone());
    pending.extend(seen.iter().flat_map(variants));
    while let Some(name) = pending.pop() {
        let Some(text) = files.library_form(&name).filter(|text| text.starts_with("(define "))
        else {
            continue;
        };
        let value = expander.library_definition(text, &mut files).expect(&name);
        for_each_mention(&value, |mention| {
            if let Mention::Read(global, _) = mention {
                assert!(files.has_built_in(&global.name), "{name} names {}", global.name);
                pending.extend(seen.insert(global.name.clone()).then(|| global.name.clone()));
            }
        });
    }
}

#[test]
fn looking_ahead_visits_each_form_once() {
    let nested = "(eval '".repeat(100) + "(define amb 1)" + &")".repeat(100);
    let forms = expand(&format!("(amb) {nested}")).unwrap();
    let Form::Call(operator, _) = &forms[0].form else { panic!("{forms:?}") };
    assert!(matches!(&operator.form, Form::Global(name) if name.namespace == Namespace::Program));
}

#[test]
fn whatever_the_reader_allows_may_be_nested() {
    for opener in ["(f ", "(begin ", "(if 1 ", "(delay "] {
        assert_eq!(
            outcome(opener.repeat(NESTING_LIMIT) + "1" + &")".repeat(NESTING_LIMIT)),
            Ok(())
        );
    }
    let depth = NESTING_LIMIT - 2;
    assert_eq!(outcome("(let ((x 1)) ".repeat(depth) + "x" + &")".repeat(depth)), Ok(()));
}

#[test]
fn endless_expansions_reach_a_limit() {
    for (text, message) in [
        ("(define-syntax-rule (m) (m)) (m)", "steps"),
        ("(define-syntax-rule (m) (f (m))) (m)", "nesting"),
        ("(define-syntax-rule (m) (begin (m))) (m)", "nesting"),
        ("(define-syntax-rule (m) (let () (define (f) (m)) 1)) (m)", "nesting"),
        ("(define-syntax-rule (m a ...) (m a ... a ...)) (m 1)", "steps"),
    ] {
        let (kind, found) = outcome(text.into()).unwrap_err();
        assert!(kind == ErrorKind::Limit && found.contains(message), "{text}: {found}");
    }
}

fn any_form() -> impl Strategy<Value = String> {
    let keywords = keyword::visible_names().filter(|name| !name.starts_with("include"));
    let others = [
        "a",
        "b",
        "_",
        "...",
        "1",
        "\"s\"",
        "#f",
        "only",
        "prefix",
        "export",
        "guard",
        "for",
        "#:when",
        "#!optional",
    ];
    let word = prop_oneof![
        prop::sample::select(keywords.collect::<Vec<_>>()),
        prop::sample::select(others.to_vec())
    ];
    word.prop_map(String::from).prop_recursive(5, 40, 5, |inner| {
        (prop::collection::vec(inner, 0..5), 0..12).prop_map(|(parts, shape)| match shape {
            0 if !parts.is_empty() => format!("({} . a)", parts.join(" ")),
            1 => format!("#({})", parts.join(" ")),
            _ => format!("({})", parts.join(" ")),
        })
    })
}

proptest! {
    #![proptest_config(Config {
        cases: 2000,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn any_form_expands_or_is_refused_with_a_place(form in any_form()) {
        if let Err(problem) = expand(&form) {
            prop_assert!(problem.labels[0].0.is_visible());
        }
    }
}
