//! The reader, by example and by property.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use reduce_runtime::Number;

use super::*;
use crate::error::ErrorKind;
use crate::source::{Source, Sources, Span};

fn read(text: &str) -> Reading {
    let source = Source { name: String::new(), path: None, text: text.into() };
    read_all(text, Sources::default().add(source))
}

fn written(text: &str) -> String {
    let reading = read(text);
    assert!(reading.problem.is_none(), "{text}: {:?}", reading.problem);
    reading.forms.iter().map(Syntax::to_string).collect::<Vec<_>>().join(" ")
}

/// The message, and the text from the place that it blames.
fn blame(text: &str) -> (String, &str) {
    let problem = read(text).problem.expect(text);
    (problem.message, &text[problem.labels[0].0.start as usize..])
}

#[test]
fn spellings_read_as_their_plain_forms() {
    for (text, plain) in [
        ("[a {b} . (c . d)]", "(a (b) c . d)"),
        ("'a `(,b ,@c)", "(quote a) (quasiquote ((unquote b) (unquote-splicing c)))"),
        ("#| a #| b |# |# (1 #;2 #; #; 3 4 . #;5 6 #;7) ; c", "(1 . 6)"),
        ("#true #F #xFF #e1.5 +5 - ... 1+ -1+", "#t #f 255 3/2 5 - ... 1+ -1+"),
        (r"#\a #\( #\x41 #\x #\SPACE #\λ", r"#\a #\( #\A #\x #\space #\λ"),
        ("\"a\\x41;\\u03bb\\  \n  b\r\nc\"", r#""aAλb\nc""#),
        (r"|a b| |\x41;| ||", "|a b| A ||"),
        ("#!/usr/bin/env reduce\nA #!fold-case A |A| #!no-fold-case A", "A a A A"),
        ("#u8(0 #xff) #(1 #())", "#u8(0 255) #(1 #())"),
        ("#7=(a . #7#)", "#0=(a . #0#)"),
        ("(list'a x')", "(list (quote a) |x'|)"),
        ("(deﬁne\u{a0}x\u{c}(− −1 ’a “b”))", "(define x (- -1 (quote a) \"b\"))"),
        ("‘(a) ‘(,a) \"’−”\"", "(quote (a)) (quasiquote ((unquote a))) \"’−”\""),
    ] {
        assert_eq!(written(text), plain);
    }
}

#[test]
fn problems_name_their_cause_and_place() {
    for (text, cause, place) in [
        ("(a))", "unexpected `)`", ")"),
        ("(a]", "expected `)`", "]"),
        ("(a . b c)", "only one datum", "c)"),
        ("(a .)", "after the dot", ".)"),
        ("#(a . b)", "unexpected `.`", ". b)"),
        ("(a ')", "expected a datum", "')"),
        (r#"x "a\qb""#, "unknown escape", r#"\qb""#),
        (r"#\spade", "unknown character", r"#\spade"),
        ("#u8(1 256)", "0 to 255", "256)"),
        ("(#1#)", "no `#1=`", "#1#)"),
        ("#0=#0#", "itself", "#0=#0#"),
        ("#xZ", "not a number", "#xZ"),
        ("a \0", "control character", "\0"),
        ("1 #lang sicp", "before the first form", "#lang sicp"),
        ("#lang typed/racket", "not supported", "#lang typed/racket"),
        ("(f (g)", "unclosed", "(f (g)"),
        ("(f\n  (let ((y 1)\n    y))\n(g)", "unclosed", "((y 1)\n    y))\n(g)"),
        ("(f (lambda (x)\n  x)\n(g)", "unclosed", "(f (lambda (x)\n  x)\n(g)"),
    ] {
        let (message, rest) = blame(text);
        assert!(message.contains(cause), "{text}: {message}");
        assert_eq!(rest, place);
    }
}

#[test]
fn forms_before_a_problem_are_kept() {
    assert_eq!(read("1 2 (3").forms.len(), 2);
}

#[test]
fn a_language_line_may_follow_comments() {
    assert_eq!(read("; a\n#| b |#\n#lang planet neil/sicp\n1").language, Some(Language::Strict));
    assert_eq!(read("#lang lazy").language, Some(Language::Lazy));
    assert_eq!(read("1").language, None);
}

#[test]
fn only_an_early_end_is_incomplete() {
    for text in ["(a", "\"a", "#| a", "'", "#;", "|a", "(a) (b ; )"] {
        assert!(is_incomplete(text), "{text}");
    }
    for text in ["", "(a)", "a)", "(a]", "#\\(", "; ("] {
        assert!(!is_incomplete(text), "{text}");
    }
}

#[test]
fn nesting_stops_at_its_limit() {
    let nested = |depth| "(".repeat(depth) + &")".repeat(depth);
    assert_eq!(written(&nested(NESTING_LIMIT)), nested(NESTING_LIMIT));
    let problem = read(&nested(NESTING_LIMIT + 1)).problem;
    assert_eq!(problem.map(|problem| problem.kind), Some(ErrorKind::Limit));
}

#[test]
fn every_encoding_and_line_ending_gives_the_same_text() {
    let clean = "(display \"é\n€\")\n";
    for saved in [clean.to_string(), clean.replace('\n', "\r\n"), clean.replace('\n', "\r")] {
        for text in [format!("\u{feff}{saved}"), saved] {
            let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
            for bytes in
                [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
            {
                let decoded = decode(&bytes).unwrap();
                assert_eq!((decoded.text.as_str(), decoded.warning), (clean, None));
            }
        }
    }
    let legacy = decode(b"\r\n(display \"\xe9\r\n\x80\")\r\n").unwrap();
    assert_eq!(legacy.text, format!("\n{clean}"));
    assert!(legacy.warning.unwrap().starts_with("line 2 is not UTF-8"));
}

#[test]
fn drracket_binary_files_get_a_cure() {
    let problem = decode(b"#reader(lib\"read.ss\"\"wxme\")WXME0109 ## \n").unwrap_err();
    assert!(problem.message.contains("DrRacket") && problem.help[0].contains("As Text"));
}

fn same(left: &Syntax, right: &Syntax) -> bool {
    let (left, right) = (left.datum(), right.datum());
    let alike = match (left, right) {
        (Datum::Boolean(left), Datum::Boolean(right)) => left == right,
        (Datum::Number(left), Datum::Number(right)) => left == right,
        (Datum::Character(left), Datum::Character(right)) => left == right,
        (Datum::String(left), Datum::String(right)) => left == right,
        (Datum::Bytevector(left), Datum::Bytevector(right)) => left == right,
        (Datum::Symbol(left), Datum::Symbol(right)) => left == right,
        (Datum::List(_, left), Datum::List(_, right)) => left.is_some() == right.is_some(),
        (Datum::Vector(_), Datum::Vector(_)) => true,
        _ => false,
    };
    alike
        && left.children().count() == right.children().count()
        && left.children().zip(right.children()).all(|(left, right)| same(left, right))
}

fn any_syntax() -> impl Strategy<Value = Syntax> {
    const HERE: Span = Span::HIDDEN;
    let text = || prop::collection::vec(any::<char>(), 0..5).prop_map(String::from_iter);
    let number = "-?[0-9]{1,30}(/[1-9][0-9]?|\\.[0-9]{0,5}(e-?[0-9]{1,2})?)?";
    let atom = prop_oneof![
        any::<bool>().prop_map(|truth| Datum::Boolean(truth).at(HERE)),
        any::<char>().prop_map(|character| Datum::Character(character).at(HERE)),
        any::<Vec<u8>>().prop_map(|bytes| Datum::Bytevector(bytes).at(HERE)),
        number.prop_map(|text| Datum::Number(Number::parse(&text, 10).unwrap()).at(HERE)),
        text().prop_map(|text| Datum::String(text).at(HERE)),
        text().prop_map(|name| Syntax::symbol(&name, HERE)),
        "[-+.@a1e/]{1,4}".prop_map(|name| Syntax::symbol(&name, HERE)),
    ];
    atom.prop_recursive(4, 32, 5, |inner| {
        let elements = || prop::collection::vec(inner.clone(), 0..5);
        prop_oneof![
            (elements(), prop::option::of(inner.clone()))
                .prop_map(|(elements, tail)| Syntax::dotted(elements, tail, HERE)),
            elements().prop_map(|elements| Datum::Vector(elements).at(HERE)),
        ]
    })
}

/// Reads `text`, and checks that a problem points at whole characters of it.
fn check_places(text: &str) {
    for (span, _) in read(text).problem.iter().flat_map(|problem| &problem.labels) {
        assert!(text.get(span.start as usize..span.end as usize).is_some(), "{text:?} {span:?}");
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 1000,
        rng_seed: RngSeed::Fixed(42),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn what_is_written_reads_back(syntax in any_syntax()) {
        let reading = read(&syntax.to_string());
        prop_assert!(reading.problem.is_none());
        prop_assert!(matches!(&reading.forms[..], [form] if same(form, &syntax)), "{reading:?}");
    }

    #[test]
    fn arbitrary_bytes_are_read_or_refused(bytes in any::<Vec<u8>>()) {
        match decode(&bytes) {
            Ok(decoded) => check_places(&decoded.text),
            Err(problem) => prop_assert!(!problem.help.is_empty()),
        }
    }

    #[test]
    fn arbitrary_punctuation_is_read_or_refused(
        text in r##"([()\[\]#\\"|;'`,@.=!01axeu ’‘“”λ\n\r]|#0=|#0#|#u8\(|#lang ){0,20}"##
    ) {
        check_places(&text);
    }
}
