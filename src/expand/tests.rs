//! What scripts cannot see: the shape of the core, the place of each error, and the limits.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::core::{Form, Namespace};
use crate::read::read_all;
use crate::source::{Source, Sources};

/// A library of nothing but the macros, and one file, which includes itself.
struct Macros;

impl Host for Macros {
    fn library_form(&mut self, name: &str) -> Option<&'static str> {
        let text = include_str!("../library/syntax.scm");
        let starts = ['\n', ' '].map(|end| text.find(&format!("\n(define-syntax {name}{end}")));
        starts.into_iter().flatten().next().map(|start| &text[start + 1..])
    }

    fn is_built_in(&self, name: &str) -> bool {
        name == "car"
    }

    fn read_file(&mut self, path: &str, _: Span) -> Result<Vec<Syntax>, Problem> {
        match path {
            "self" => Ok(read_all("(include \"self\")", SourceId::HIDDEN).forms),
            _ => Err(Problem::new(ErrorKind::Unreadable, "no such file")),
        }
    }
}

fn expand(text: &str) -> Expanded<Vec<Expression>> {
    let source = Source { name: String::new(), path: None, text: text.into() };
    let reading = read_all(text, Sources::default().add(source));
    assert!(reading.problem.is_none(), "{text}");
    let mut expander = Expander::default();
    let forms = reading.forms.iter().map(|form| expander.top_level(form, &mut Macros));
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
        ("(require @racket/trace)", "`require` of `racket/trace` is not supported"),
        ("#0=(f @#0#)", "only quoted data may be circular"),
    ] {
        let problem = expand(&marked.replace('@', "")).expect_err(marked);
        assert!(problem.message.contains(message), "{marked}: {}", problem.message);
        assert_eq!(Some(problem.labels[0].0.start as usize), marked.find('@'), "{marked}");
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
    let value = Expander::default().library_definition("(define (f) g)", &mut Macros).unwrap();
    let Form::Lambda(lambda) = &value.form else { panic!("{value:?}") };
    assert!(lambda.built_in && lambda.name.as_deref() == Some("f") && value.span == Span::HIDDEN);
    let body = &lambda.clauses[0].body.form;
    assert!(matches!(body, Form::Global(name) if name.namespace == Namespace::BuiltIn));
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
        ("(include \"self\")", "files"),
    ] {
        let (kind, found) = outcome(text.into()).unwrap_err();
        assert!(kind == ErrorKind::Limit && found.contains(message), "{text}: {found}");
    }
}

fn any_form() -> impl Strategy<Value = String> {
    let keywords = keyword::visible_names().filter(|name| !name.starts_with("include"));
    let others = ["a", "b", "_", "...", "1", "\"s\"", "#f", "only", "prefix", "export", "guard"];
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
