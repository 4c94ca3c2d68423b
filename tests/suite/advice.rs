//! What `reduce` says besides running a program: warnings of strict habits, the calls that waited
//! for an error, and the usual slips.
//!
//! The files in `tests/suite/advice` hold many programs, each after a line that starts `;;; `. They are
//! also run by value, which checks that a warning is given just where the strategy matters.

use std::path::Path;

use crate::session::{assert_contains, converse, scratch_file};
use crate::support::Finished;

const SWAP: &str = "(define a 1) (define b 2) (let ((held a)) (set! a b) (set! b held)) (list a b)";
const HINT: &str = "this program changes variables or data";

fn run(flags: &[&str], program: &str) -> Finished {
    converse(&[&["--max-heap", "16M"], flags].concat(), program)
}

fn programs(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split(";;; ").skip(1).map(|section| section.split_once('\n').expect("a heading"))
}

/// The expression that each warning is about.
fn warned(run: &Finished) -> Vec<&str> {
    let titles = run.errors.lines().filter_map(|line| line.strip_prefix("warning: `"));
    titles.filter_map(|title| Some(title.split_once("` ")?.0)).collect()
}

fn ending(run: &Finished) -> (Option<i32>, &str) {
    (run.status, &run.output)
}

#[test]
fn a_habit_that_goes_wrong_is_warned_of_and_runs_as_before() {
    for (title, program) in programs(include_str!("advice/warned.scm")) {
        let wanted =
            Vec::from_iter(program.lines().filter_map(|line| line.strip_prefix(";; warns: ")));
        let [plain, need, value] = [&[][..], &["--strategy", "need"], &["--strategy", "value"]]
            .map(|flags| run(flags, program));
        assert_eq!(warned(&plain), wanted, "{title}: {}", plain.errors);
        assert_contains(&plain.errors, "`--strategy value`");
        assert!(!need.errors.contains("--strategy"), "{title}: {}", need.errors);
        assert_eq!((value.status, value.errors.as_str()), (Some(0), ""), "{title}");
        // A program that prints the time differs from run to run.
        if !plain.errors.contains("the clock") {
            assert_eq!(ending(&plain), ending(&need), "{title}");
            assert_ne!(ending(&plain), ending(&value), "{title}");
        }
    }
}

#[test]
fn state_that_works_by_need_gets_no_warning() {
    for (title, program) in programs(include_str!("advice/sound.scm")) {
        let plain = run(&[], program);
        assert_eq!((plain.status, plain.errors.as_str()), (Some(0), ""), "{title}");
        assert_eq!(ending(&plain), ending(&run(&["--strategy", "value"], program)), "{title}");
    }
}

#[test]
fn a_program_that_means_to_be_lazy_gets_no_warning() {
    for (title, program) in programs(include_str!("advice/lazy.scm")) {
        let plain = run(&[], program);
        assert_eq!((plain.status, plain.errors.as_str()), (Some(0), ""), "{title}");
    }
}

#[test]
fn the_benchmarks_and_the_examples_get_no_warning() {
    // Warnings are printed before anything runs, so a first file that exits saves running the program.
    let leave = scratch_file("leave.scm", "(exit)");
    let errors_of = |path: &str| converse(&[&leave, path], "").errors;
    assert_contains(&errors_of(&scratch_file("swap.scm", SWAP)), "warning");
    for folder in [
        "benches/workloads",
        "benches/further",
        "benches/idiomatic",
        "benches/space",
        "docs/examples",
    ] {
        for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap() {
            let path = entry.unwrap().path().display().to_string();
            assert!(!path.ends_with(".scm") || errors_of(&path).is_empty(), "{path}");
        }
    }
}

#[test]
fn a_warning_shows_both_places_and_a_cure_that_works() {
    let errors = run(&[], &SWAP.replace(" (set!", "\n(set!")).errors;
    for part in [
        "input:1:39",
        "this is delayed",
        "2 | (set! a b)",
        "this change comes first",
        "`((held strict) a)`",
    ] {
        assert_contains(&errors, part);
    }
    let cured = run(&[], &SWAP.replace("(held a)", "((held strict) a)"));
    assert_eq!((cured.output.as_str(), cured.errors.as_str()), ("(2 1)\n", ""));
}

#[test]
fn a_file_that_chose_its_strategy_gets_no_advice() {
    let errors = run(&[], &format!("#lang lazy\n{SWAP} (car 0)")).errors;
    assert!(errors.contains("car") && !errors.contains("--strategy"), "{errors}");
}

#[test]
fn a_top_level_map_that_is_not_printed_is_dropped() {
    let program = "(map (lambda (n) (display n) n) '(1 2))";
    assert_contains(&run(&["-q"], program).errors, "whose effects never happen");
}

#[test]
fn the_prompt_warns_of_a_definition_once() {
    let entries = "(define (items box) (cdr box))
                   (define (add! x box) (set-cdr! box (cons x (items box))))
                   (add! 1 (list 'box))";
    assert_eq!(warned(&run(&["-i"], entries)), ["(items box)"]);
}

#[test]
fn a_host_is_given_the_warnings() {
    let (sender, warnings) = std::sync::mpsc::channel();
    let mut engine = reduce::Engine::new(reduce::Options::default()).unwrap();
    engine.on_warning(move |warning| sender.send(warning.to_string()).unwrap());
    engine.eval(SWAP).unwrap();
    assert_contains(&warnings.try_recv().unwrap(), "text:1:39: `a` is delayed");
}

#[test]
fn a_habit_is_found_at_the_end_of_a_large_program() {
    let link = |n| {
        format!("(define (f{n} x) (if (odd? x) (f{0} (f{0} x)) (set! x (+ (f{0} x) 1))))", n + 1)
    };
    let program = String::from_iter((0..300).map(link)) + "(define (f300 x) x) (if #f (f0 1))";
    assert_eq!(warned(&run(&[], &(program + SWAP))), ["a"]);
}

#[test]
fn a_failure_in_a_program_that_mutates_has_a_hint() {
    for failure in [
        "(car 0)",
        "(error \"no\")",
        "(let down () (+ 1 (down)))",
        "(length (reverse (iota 9000000)))",
    ] {
        for mutation in
            ["(define n 0) (set! n 1)", "(set-car! (list 1) 2)", "(append! (list 1) '())"]
        {
            assert_contains(&run(&[], &format!("{mutation} {failure}")).errors, HINT);
        }
        let pure =
            run(&[], &format!("(display (assoc 1 '((1)))) (define (ok!) 1) (ok!) {failure}"));
        assert!(pure.errors.contains("error") && !pure.errors.contains(HINT), "{}", pure.errors);
    }
}

/// The lines of the list of waiting calls, without their positions.
fn waiting(flags: &[&str], program: &str) -> Vec<String> {
    let errors = run(flags, program).errors;
    let lines =
        errors.lines().skip_while(|line| !line.contains("waiting, innermost first")).skip(1);
    let without_position = |line: &str| match line.rsplit_once(" (standard input") {
        Some((call, rest)) => call.to_string() + rest.split_once(')').unwrap().1,
        None => line.to_string(),
    };
    lines.take_while(|line| !line.contains("= help")).map(str::trim).map(without_position).collect()
}

#[test]
fn waiting_calls_are_folded_and_end_at_the_top_level_form() {
    let program = "(define (weight x) (car x))
                   (define (left n) (if (= n 0) (+ (weight n) 1) (+ (right (- n 1)) 1)))
                   (define (right n) (* (left (- n 1)) 1))
                   (define (report) (display (left 2000)))
                   (report)";
    let wanted = [
        "`(weight n)` in `left`",
        "`(left (- n 1))` in `right`, 1000 times",
        "`(right (- n 1))` in `left`, 1000 times",
        "`(left 2000)` in `report`",
        "`(report)` at top level",
    ];
    for flags in [
        ["--strategy", "need"],
        ["--strategy", "value"],
        ["--engine", "native"],
        ["--ahead", "off"],
    ] {
        assert_eq!(waiting(&flags, program), wanted, "{flags:?}");
    }
}

#[test]
fn a_long_list_of_waiting_calls_keeps_its_ends() {
    let links = (0..40).map(|n| format!("(define (f{n}) (+ 1 (f{})))\n", n + 1));
    let lines = waiting(&[], &(String::from_iter(links) + "(define (f40) (car 0)) (f0)"));
    let wanted = ["`(f40)` in `f39`", "... and at 25 more places ...", "`(f0)` at top level"];
    assert_eq!([&lines[0], &lines[8], &lines[16]], wanted);
}

#[test]
fn an_error_in_the_top_level_form_itself_lists_nothing() {
    assert_eq!(waiting(&[], "(display (car 0))"), [""; 0]);
}

#[test]
fn an_arity_error_shows_the_definition() {
    let errors =
        run(&[], "(define (middle a b)\n  (/ (+ a b) 2))\n(define (use f) (f 1))\n(use middle)")
            .errors;
    assert_contains(&errors, "1 | (define (middle a b)\n  | -------------------- defined here");
}

#[test]
fn the_usual_slips_are_named() {
    let stream = "(define s (cons-stream 1 (cons-stream 2 '())))";
    for (program, advice) in [
        ("(define (f x) (x + 1)) (f 2)", "write `(+ x 1)`"),
        ("(define (f count) (count * 2)) (f 2)", "write `(* count 2)`"),
        ("(1 + 2 + 3)", "the operator comes first"),
        ("(7 remainder 2)", "write `(remainder 7 2)`"),
        ("(define (f x) x) (display f(3))", "write `(f 3)`"),
        ("(define (f x) x) (define (g y) y) (g f(3))", "write `(f 3)`"),
        ("(define (f x y) x) f(1, 2)", "write `(f 1 2)`"),
        ("(define (f x) (if even?(x) 1 2))", "write `(even? ...)`"),
        ("(+ 1, 2)", "with no commas"),
        ("(define (f x) ((+ x 1))) (f 2)", "one too many: write `(+ x 1)`"),
        ("(define (f x) (if (= x 0) 1 (x))) (f 2)", "one too many: write `x`"),
        ("(if #t ((display 1) (newline)))", "start with `begin`"),
        ("(length (1 2 3))", "`'(1 2 3)`"),
        ("(car (apples pears))", "`'(apples pears)`"),
        ("(define (f list) (list (car list))) (f '(1))", "the parameter `list`"),
        ("(define (f list) (list car 1)) (f '(1))", "the parameter `list`"),
        ("(let ((list '(1))) (list 1 2))", "the variable `list`"),
        ("(define list '(1 2)) (list 1 2)", "hides the built-in `list`"),
        ("(define (f n) (* n (n-1))) (f 3)", "write `(- n 1)`"),
        ("(define (f row-count) (* 2 row-count+1)) (f 3)", "write `(+ row-count 1)`"),
        ("(define (f n) (n -1)) (f 3)", "write `(- n 1)`"),
        ("(define (f n) (*2 n)) (f 3)", "write `(* 2 n)`"),
        ("(let ((a 1) (b (+ a 1))) b)", "use `let*`"),
        ("(let ((first 1) (next (+ first 1))) next)", "use `let*`"),
        ("(let ((go (lambda (n) (go n)))) (go 1))", "use `letrec`"),
        ("(let ((total 1)) (+ totla 1))", "did you mean `total`"),
        (&format!("{stream} (car (cdr s))"), "`stream-cdr`"),
        (&format!("{stream} (cadr s)"), "`stream-cdr`"),
        (&format!("{stream} (map - s)"), "`stream-cdr`"),
        (&format!("{stream} (define (force p) (p)) (force (cdr s))"), "the program's own `force`"),
        (&format!("{stream} ((cdr s))"), "use `force`"),
        ("(define (f) (m 1)) (define-syntax-rule (m x) x) (f)", "define the macro first"),
        ("(DEFINE x 1)", "`--fold-case`"),
        ("(define (Twice x) x) (twice 1)", "`--fold-case`"),
    ] {
        for strategy in ["need", "value"] {
            let run = run(&["--strategy", strategy], program);
            assert!(
                run.status == Some(1) && run.errors.contains(advice),
                "{program}: {}",
                run.errors
            );
        }
    }
}

#[test]
fn a_read_that_comes_after_its_port_is_closed_is_explained() {
    let advice = |program| run(&[], program).errors.contains("(read-lines \"file\")");
    crate::session::scratch_file("late.txt", "one\ntwo\n");
    assert!(advice("(call-with-input-file \"late.txt\" (lambda (port) (list (read-line port))))"));
    assert!(!advice("(define port (open-input-file \"late.txt\")) (close-port port) (read port)"));
}

#[test]
fn no_slip_is_named_where_there_is_none() {
    for program in ["(define (call f) (f 1)) (call 5)", "(for-each 5 '(1))", "(undefined-name 1)"] {
        let errors = run(&[], program).errors;
        assert!(errors.contains("error") && !errors.contains("help"), "{errors}");
    }
}
