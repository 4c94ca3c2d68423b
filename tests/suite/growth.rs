//! A heap that grows is called growing, and the explanation names the cause. `remedies.rs` tries the cures.

use std::fs;
use std::path::Path;
use std::time::Duration;

use crate::support::Finished;
use serde_json::Value;

const PRELUDE: &str = "(define (from n) (cons n (from (+ n 1)))) \
    (define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1))))\n";

/// The program's own text starts on line 2 of `NAME.scm`.
fn run(name: &str, flags: &[&str], program: &str) -> Finished {
    let (folder, file) = (Path::new(env!("CARGO_TARGET_TMPDIR")), format!("{name}.scm"));
    fs::write(folder.join(&file), [PRELUDE, program].concat()).expect("the program can be saved");
    let child = crate::support::reduce().args(flags).arg(file).current_dir(folder).spawn();
    crate::support::finish(child.expect("reduce starts"), Duration::from_secs(120))
}

/// The streams here are pure, to keep the programs short, so a second reader leaks only without recomputation.
fn measure(name: &str, program: &str) -> (String, Value) {
    let run = run(name, &["--gc-stats=json", "--recompute", "off"], program);
    assert_eq!(run.status, Some(0), "{}", run.errors);
    (run.output, crate::statistics::statistics(&run.errors).expect("statistics"))
}

fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
    assert!(!text.contains("`%") && !text.contains("never ends"), "{text}");
}

#[test]
fn the_prompt_names_the_mutator_that_might_be_used_again() {
    let program = "(define p (list 1)) (set-car! p 2)\n\
         (define xs (cons 0 (map (lambda (x) (+ x (car p))) xs)))\n(nth xs 1000000)";
    let run = run("prompt", &["--gc-stats", "-i"], program);
    assert_has(&run.errors, &["`set-car!` (prompt.scm:2:22) can still change those data"]);
}

#[test]
fn a_variable_is_credited_to_its_own_procedure_when_another_is_inlined() {
    let program = "(define (far ys) (nth ys 2000000))\n(define (both xs) (+ (far xs) (car xs)))";
    let (_, report) = measure("in-line", &format!("{program}\n(both (from 0))"));
    let text = report["why_it_grows"]["text"].as_str().expect("an explanation");
    assert_has(text, &["the variable `xs` of `both`"]);
}

#[test]
fn each_peak_is_explained() {
    let (_, statistics) = measure(
        "peaks",
        "(define first (from 0)) (nth first 1500000) (car first) (nth (from 0) 3000000)
         (define second (from 0)) (nth second 3000000) (car second) (nth (from 0) 3000000)",
    );
    assert_eq!(statistics["trend"], "growing");
    assert_has(&statistics["why_it_grows"].to_string(), &["the global `second`"]);
    assert_has(&statistics["other_peaks"].to_string(), &["the global `first`"]);
}

#[test]
fn a_pile_that_overflows_is_not_called_a_runaway() {
    let program = "(define calls 0) (define (noted x) (set! calls (+ calls 1)) (+ x 1))
        (define (count i total) (if (= i 0) (list total) (count (- i 1) (noted total))))
        (count 900000 0)";
    let run = run("overflow", &["--max-heap", "32M"], program);
    assert_eq!(run.status, Some(3));
    assert_has(&run.errors, &["pending `(noted total)`", "assigns `calls`", "`(total strict)`"]);
}

#[test]
fn a_stack_that_grows_is_called_that_and_has_no_rate() {
    let program = "(define (sum n) (if (= n 0) 0 (+ n (sum (- n 1)))))\n(sum 3000000)";
    let errors = run("stack", &["--gc-stats", "--strategy", "value"], program).errors;
    assert_has(&errors, &["growing, in the stack", "recursion of `sum` at `(sum (- n 1))`"]);
    assert!(!errors.contains("for each") && !errors.contains("endless"), "{errors}");
}

#[test]
fn a_recursion_that_fills_the_heap_is_named_and_called_endless_only_if_it_is() {
    let help = |flags: &[&str], body: &str| {
        let program = format!(
            "(define (choose test yes no) (if test yes no))\n(define (grow n) {body})\n(grow 0)"
        );
        let run = run("endless", &[flags, &["--max-heap", "8M"]].concat(), &program);
        assert_eq!(run.status, Some(3));
        assert_has(&run.errors, &["out of memory", "recursion of `grow` at `(grow (+ n 1))`"]);
        run.errors.contains("This recursion is endless")
    };
    let call = "(string-append (make-string 2000) (grow (+ n 1)))";
    assert!(help(&[], call));
    let chosen = format!("(choose (= n 1000000) \"\" {call})");
    assert!(help(&["--strategy", "value"], &chosen));
    assert!(!help(&[], &chosen));
}
