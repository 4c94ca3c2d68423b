//! `--check`, `--error-format`, and the line on which an error starts.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::session::{PATIENCE, assert_contains, converse, scratch_file};
use crate::support::{finish, reduce};

/// The status, and each line of the report without the name of its source.
fn check(flags: &[&str], program: &str) -> (i32, Vec<String>) {
    let run = converse(&[&["--check", "--error-format", "short"], flags].concat(), program);
    assert_eq!(run.output, "");
    let lines = run.errors.lines().map(|line| line.trim_start_matches("standard input:").into());
    (run.status.expect("it ends by itself"), lines.collect())
}

#[track_caller]
fn assert_report(program: &str, status: i32, beginnings: &[&str]) {
    let (found, lines) = check(&[], program);
    let fit = lines.iter().zip(beginnings).all(|(line, beginning)| line.starts_with(beginning));
    assert!(fit && (found, lines.len()) == (status, beginnings.len()), "{found} {lines:#?}");
}

#[test]
fn every_mistake_is_reported_in_order_and_nothing_runs() {
    let program = "(display 1) (define (twice x) (+ x x))
(define (f) (twice (if) nowhere))
(define (unclosed x
  (+ x 1))
(define (g) (unclosed) (car))
)
(display (late)) (define (late) 1)";
    let report = [
        "2:13: error: wrong number of arguments: `twice` takes 1, got 2",
        "2:20: error: malformed `if`",
        "2:25: error: unbound variable `nowhere`",
    ];
    let closed = program.replace("(unclosed x\n", "(unclosed x)\n");
    let rest =
        ["5:13: error: wrong", "5:24: error: wrong", "6:1: error: unexpected", "7:11: error"];
    assert_report(&closed, 1, &[&report[..], &rest].concat());
    let rest = ["3:9: error: unclosed", "5:24: error: wrong", "7:11: error: unbound"];
    assert_report(&program.replace("\n)", "\n"), 1, &[&report[..], &rest].concat());
}

#[test]
fn counts_are_known_for_every_kind_of_procedure() {
    let calls = [
        "(define (f a #!optional b) a) (define (g) (f))",
        "(define (g) (define (f a [b 1]) a) (f 1 2 3))",
        "(define f (case-lambda ((a) a) ((a b c) a))) (f 1 2)",
        "(define-record-type point (make x y) point? (x x) (y y)) (make 1)",
        "(define head car) (define (g) (head))",
        "(let loop ((i 0)) (loop))",
        "(map car)",
    ];
    for program in calls {
        let (status, lines) = check(&[], program);
        assert_eq!((status, lines.len()), (1, 1), "{program}: {lines:?}");
        assert_contains(&lines[0], "error: wrong number of arguments");
    }
}

#[test]
fn what_can_be_right_is_no_mistake() {
    let programs = [
        "(define (f) (g 1)) (define (g) 0) (define (g x) x) (f)",
        "(define (f) 0) (set! f car) (f '(1))",
        "(define evens (cons 0 odds)) (define odds (cons 1 evens))",
        "(define old-car car) (define (car a b) (old-car a)) (car '(1) 2)",
        "(define (f) (begin0 1 2)) (define-syntax-rule (begin0 a b) a)",
        "(define-record-type wide (make a b c d e) #f (a a) (b b) (c c) (d d) (e e))",
    ];
    programs.iter().for_each(|program| assert_report(program, 0, &[]));
}

#[test]
fn a_name_that_is_delayed_by_need_is_too_early_by_value() {
    let (status, lines) = check(&["--strategy", "value"], "(define a (cons 0 b)) (define b 1)");
    assert_eq!((status, &lines[..]), (1, &["1:19: error: unbound variable `b`".to_string()][..]));
}

#[test]
fn a_doubt_or_a_habit_is_only_a_warning() {
    assert_report("(eval '(define x 1)) x x", 0, &["1:22: warning: unbound variable `x`"]);
    let swap = "(define a 1) (define b 2) (let ((held a)) (set! a b) (set! b held)) (list a b)";
    assert_report(swap, 0, &["1:39: warning: "]);
}

#[test]
fn a_handler_excuses_only_the_code_that_it_may_run() {
    let program = "(define (try thunk) (guard (e (#t 0)) (thunk)))
(define (tried) one)
(define (other) two)
(try tried) (check-equal? (other) 1)";
    assert_report(program, 1, &["2:17: warning: unbound", "3:17: error: unbound"]);
}

#[test]
fn loads_are_followed() {
    scratch_file("checked.scm", "(define (helper x) (absent x))");
    let inside = "checked.scm:1:21: error: unbound variable `absent`";
    for load in ["(load \"checked.scm\")", "(define (setup) (load \"checked.scm\"))"] {
        assert_report(&format!("{load} (helper 1)"), 1, &[inside]);
    }
    assert_report("(load \"no such file\") (helper)", 1, &["1:1: error: ", "1:24: warning: "]);
}

#[test]
fn a_file_that_is_unreadable_throughout_is_given_up() {
    let run = converse(&["--check"], "(define (f x\n".repeat(200));
    assert_eq!(run.errors.matches("error: unclosed").count(), 50);
    assert_contains(&run.errors, "the rest of this file has not been checked");
}

fn programs_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let programs = paths.flat_map(|path| match path.extension() {
        Some(extension) if extension == "scm" => vec![path],
        _ if path.is_dir() && !path.ends_with("lib") => programs_in(&path),
        _ => Vec::new(),
    });
    programs.collect()
}

#[test]
fn no_script_workload_or_example_that_runs_has_an_error() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    for folder in ["tests/scripts", "benches", "docs/examples"] {
        let programs = programs_in(&root.join(folder));
        assert!(!programs.is_empty());
        for path in programs {
            let text = String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned();
            if text.contains(";; exit:") {
                continue;
            }
            let flags = text.lines().find_map(|line| line.strip_prefix(";; flags:"));
            let flags = shlex::split(flags.unwrap_or_default()).unwrap();
            let mut command = reduce();
            command.current_dir(path.parent().unwrap()).arg("--check");
            command.args(flags.iter().filter(|flag| !flag.starts_with("--gc-stats"))).arg(&path);
            let run = finish(command.spawn().unwrap(), PATIENCE);
            assert_eq!(run.status, Some(0), "{}", run.errors);
        }
    }
}

#[test]
fn a_run_can_report_in_one_line() {
    let run = converse(&["--error-format", "short"], "1\n (error \"two\\nlines\")");
    assert_eq!(run.errors, "standard input:2:2: error: two lines\n");
    let run = converse(&["--error-format", "short", "no such file"], "");
    assert!(run.errors.starts_with("reduce: error: cannot read no such file"), "{}", run.errors);
}

#[test]
fn json_has_the_places_the_notes_and_the_help() {
    let run = converse(&["--error-format", "json"], "(define (f) (+ 1 (lenght 1)))\n(- (f))");
    let problem: Value = serde_json::from_str(run.errors.strip_suffix('\n').unwrap()).unwrap();
    assert_eq!(run.errors.lines().count(), 1);
    let place = json!({
        "file": "standard input", "line": 1, "column": 19, "end_line": 1, "end_column": 25, "label": "",
    });
    assert_eq!(problem["severity"], "error");
    assert_eq!(problem["message"], "unbound variable `lenght`");
    assert_eq!(problem["places"], json!([place]));
    assert_eq!(problem["help"], json!(["did you mean `length`?"]));
    assert_contains(problem["notes"][0].as_str().unwrap(), "`(- (f))` at top level");
}

#[test]
fn an_error_starts_a_line_and_leaves_separate_output_alone() {
    const PROGRAM: &str = "(display \"partial\") (car 1)";
    assert_eq!(converse(&[], PROGRAM).output, "partial");
    let run = converse(&[], "(display \"partial\" (current-error-port)) (car 1)");
    assert!(run.errors.starts_with("partial\nerror: "), "{}", run.errors);
    if cfg!(unix) {
        let path = scratch_file("joined", "");
        let both = fs::File::create(&path).unwrap();
        let mut command = reduce();
        command.args(["-e", PROGRAM]).stdout(both.try_clone().unwrap()).stderr(both);
        finish(command.spawn().unwrap(), PATIENCE);
        assert!(fs::read_to_string(path).unwrap().starts_with("partial\nerror: "));
    }
}
