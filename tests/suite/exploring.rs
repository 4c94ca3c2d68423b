//! `,walk`, `,reload` and `it`.

use crate::session::{assert_contains, converse, scratch_file};
use crate::support::Finished;

const FROM: &str = "(define (from n) (cons n (from (+ n 1))))";

fn enter(flags: &[&str], entries: &[&str]) -> Finished {
    converse(&[&["-i"], flags].concat(), entries.join("\n"))
}

fn without_forcings(run: &Finished) -> String {
    let lines = run.output.lines().filter(|line| !line.starts_with("  forced"));
    Vec::from_iter(lines).join("|")
}

#[test]
fn a_walk_shows_work_only_the_first_time_unless_promises_forget() {
    let stream = "(define (noisy n) (newline) (display n) (cons-stream n (noisy (+ n 1))))";
    let entries = [stream, ",walk 0 (define s (noisy 0)) s", ",walk 2 s", ",walk 2 s"];
    let work = "  forced  (noisy (+ n 1))  where n = 0\n  printed 1\n";
    let walk = |work| format!("element 0: 0\n{work}element 1: 1\n");
    for (promises, again) in [("need", ""), ("name", work)] {
        let run = enter(&["--strategy", "value", "--promises", promises], &entries);
        assert_eq!(run.output, format!("  printed 0\n{}{}", walk(work), walk(again)));
    }
}

#[test]
fn a_walk_takes_every_kind_of_stream() {
    let streams = [
        ("", "(list 1 2)"),
        ("", "(cons-stream 1 (cons-stream 2 '()))"),
        ("(import (srfi 41))", "(stream 1 2)"),
        ("", "(cons 1 (lambda () (cons 2 (lambda () '()))))"),
        (
            "(define (cons x y) (lambda (m) (m x y)))
             (define (car z) (z (lambda (p q) p))) (define (cdr z) (z (lambda (p q) q)))",
            "(cons 1 (cons 2 '()))",
        ),
    ];
    for (before, stream) in streams {
        let run = enter(&["--gc-stress"], &[before, &format!(",walk {stream}")]);
        let expected = "element 0: 1|element 1: 2|the end, after 2 elements";
        assert_eq!(without_forcings(&run), expected, "{}", run.errors);
    }
}

#[test]
fn a_walk_goes_on_after_other_entries_and_after_an_error() {
    let entries = [",walk 1 (list 1 later 3)", ",walk", "(define later 2)", ",walk 1", ",walk"];
    let run = enter(&[], &entries);
    let expected = "element 0: 1|element 1: 2|element 2: 3|the end, after 3 elements";
    assert_eq!(without_forcings(&run), expected);
    assert_contains(&run.errors, "unbound variable `later`");
}

#[test]
fn a_walk_is_bounded() {
    let slow = "(list (let count ((n 0)) (if (< n 100000) (count (+ n 1)) (from n))))";
    let run = enter(&[], &[FROM, &format!(",walk 1 {slow}"), ",walk (from 0)"]);
    assert_contains(&run.output, "which is not shown\nelement 0: (100000 100001 ");
    assert!(run.output.ends_with("element 9: 9\n") && run.output.len() < 3000, "{}", run.output);
}

#[test]
fn a_walk_that_cannot_be_made_says_why() {
    let run = enter(&[], &[",walk", ",walk 'a", ",walk 1 '(1 2)", ",strategy name", ",walk 1"]);
    assert_eq!(run.errors.matches("there is no walk to go on with").count(), 2);
    assert_contains(&run.errors, "expected a list or a stream, got a");
}

#[test]
fn the_last_file_is_loaded_again_as_it_now_is() {
    let edit = "(with-output-to-file \"edited.scm\" (lambda () (write '(display 2))))";
    for (flags, load) in
        [(&["edited.scm"][..], ""), (&[], ",load edited.scm"), (&[], "(load \"edited.scm\")")]
    {
        scratch_file("edited.scm", "(display 1)");
        assert_eq!(enter(flags, &[load, edit, ",load misspelt.scm", ",reload"]).output, "12");
    }
    assert_contains(&enter(&[], &[",reload"]).errors, "no file has been loaded yet");
}

#[test]
fn it_is_the_result_before_the_entry_that_mentions_it() {
    let entries = ["6", "(define x 0) (car x)", "(* it it)", "(list it 1)", "(cons 0 it)", "it"];
    for strategy in ["need", "name", "value"] {
        let run = enter(&["--strategy", strategy], &entries);
        assert_eq!(run.output, "6\n36\n(36 1)\n(0 36 1)\n(0 36 1)\n");
    }
    assert_contains(&enter(&[], &[",doc it"]).output, "last result");
    assert_eq!(enter(&["-q"], &["6", "(display it)"]).output, "6");
}

#[test]
fn it_gives_way_to_the_program() {
    assert_eq!(
        enter(&[], &["1", "(define (f) it)", "(define it 5)", "2 it (f)"]).output,
        "1\n2\n5\n5\n"
    );
    scratch_file("mentions-it.scm", "it");
    assert_contains(&enter(&[], &["1", ",load mentions-it.scm"]).errors, "unbound variable `it`");
}

#[test]
fn a_long_result_gets_a_note_only_if_it_is_used_and_could_miss_a_change() {
    let setup = "(define k 1) (define (far (n strict)) (if (= n 0) (delay (+ k 1)) (far (- n 1))))";
    let has_note = |later: &[&str]| {
        let entries = [&[setup, "(far 5000000)"], later].concat();
        enter(&[], &entries).errors.contains("--ahead off")
    };
    assert!(has_note(&["(define k 2)", "(force it)"]));
    assert!(has_note(&["(define kept it)", "(define k 2)"]));
    assert!(!has_note(&["(define k 2)", "k"]));
    assert!(!has_note(&["(force it)"]));
}
