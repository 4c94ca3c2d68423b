//! A heap that grows is called growing, the explanation names the cause, and its remedy works.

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

/// `program` grows for a reason that has `parts` in it. After `edits`, it prints the same, and is flat.
fn assert_cured(name: &str, program: &str, parts: &[&str], edits: &[(&str, &str)]) {
    let (output, leaking) = measure(name, program);
    assert_eq!(leaking["trend"], "growing");
    assert_has(leaking["why_it_grows"]["text"].as_str().expect("an explanation"), parts);
    let edited = edits.iter().fold(program.to_string(), |text, (old, new)| text.replace(old, new));
    let (same, cured) = measure(name, &edited);
    assert_eq!(same, output);
    assert!(cured["peak_live_bytes"].as_u64().is_some_and(|peak| peak < 8 << 20), "{cured}");
}

#[test]
fn an_accumulator_with_an_effect_is_cured_by_a_declaration() {
    assert_cured(
        "effect",
        "(define calls 0) (define (noted x) (set! calls (+ calls 1)) (+ x 1))\n\
         (define (count i total) (if (= i 0) (list total) (count (- i 1) (noted total))))\n\
         (count 2000000 0)",
        &["pending `(noted total)`", "assigns `calls` at effect.scm:2:36", "`(total strict)`"],
        &[("(count i total)", "(count i (total strict))")],
    );
}

#[test]
fn an_assignment_in_the_way_is_pointed_at() {
    assert_cured(
        "assigned",
        "(define step 1)\n\
         (define (count i total) (if (= i 0) (list total) (count (- i 1) (+ total step))))\n\
         (define result (count 2000000 0))\n(set! step 1)\nresult",
        &["`step`, which can still be assigned at assigned.scm:5:1", "`(total strict)`"],
        &[("(count i total)", "(count i (total strict))")],
    );
}

#[test]
fn a_redefinition_in_the_way_is_pointed_at() {
    assert_cured(
        "redefined",
        "(define (next x) (+ x 1))\n\
         (define (count i total) (if (= i 0) (list total) (count (- i 1) (next total))))\n\
         (define result (count 2000000 0))\n(define (next x) (+ 1 x))\nresult",
        &["`next`, which is defined again at redefined.scm:5:1", "`(total strict)`"],
        &[("(count i total)", "(count i (total strict))")],
    );
}

#[test]
fn a_mutator_in_the_way_is_pointed_at() {
    assert_cured(
        "mutated",
        "(define steps (vector 1))\n\
         (define (count i total) (if (= i 0) (list total) (count (- i 1) (+ total (vector-ref steps 0)))))\n\
         (define result (count 2000000 0))\n(vector-set! steps 0 1)\nresult",
        &["`vector-ref`", "`vector-set!` (mutated.scm:5:2)", "`(total strict)`"],
        &[("(count i total)", "(count i (total strict))")],
    );
}

#[test]
fn elements_with_an_effect_are_cured_by_forcing_them() {
    assert_cured(
        "elements",
        "(define seen 0)\n\
         (define xs (cons 0 (map (lambda (x) (set! seen x) (+ x 1)) xs)))\n(nth xs 1500000)",
        &["assigns `seen` at elements.scm:3:37", "`(! (car items))`"],
        &[(
            "(nth xs 1500000)",
            "(define (nth items n) (! (car items)) (if (= n 0) (car items) (nth (cdr items) (- n 1))))
             (nth xs 1500000)",
        )],
    );
}

#[test]
fn a_state_with_effects_in_its_elements_is_cured_by_forcing_all_of_it() {
    assert_cured(
        "state",
        "(define calls 0) (define (noted x) (set! calls (+ calls 1)) (+ x 1))\n\
         (define (turn k xs) (if (= k 0) xs (turn (- k 1) (map noted xs))))\n(turn 500000 '(1 2 3))",
        &["assigns `calls` at state.scm:2:36", "`(!! "],
        &[("(turn k xs)", "(turn k xs) (!! xs)")],
    );
}

#[test]
fn a_procedure_that_is_defined_again_is_cured_by_another_name() {
    assert_cured(
        "again",
        "(define (next x) (+ x 1)) (define all (cons 0 (map (lambda (x) (next x)) all)))
\
         (define far (list-tail all 1500000))
(pair? far)
(define (next y) (+ 1 y))
(car far)",
        &["`next`, which is defined again at again.scm:5:1", "`next` another name"],
        &[("(next y)", "(other y)")],
    );
}

#[test]
fn a_promise_made_by_hand_is_cured_by_delay() {
    assert_cured(
        "memo",
        "(define (memo run) (let ((done #f) (it #f)) (lambda () (unless done (set! it (run)) (set! done #t)) it)))\n\
         (define (tail s) ((cdr s)))\n\
         (define (after (s strict)) (let (((n strict) (+ (car s) 1))) (cons n (memo (lambda () (after (tail s)))))))\n\
         (define (walk (s strict) (n strict)) (if (= n 0) (car s) (walk (tail s) (- n 1))))\n\
         (define all (cons 0 (memo (lambda () (after all)))))\n(walk all 500000)",
        &["`delay`"],
        &[("(memo (lambda () ", "(delay (begin "), ("((cdr s))", "(force (cdr s))")],
    );
}

#[test]
fn the_prompt_names_the_mutator_that_might_be_used_again() {
    let program = "(define p (list 1)) (set-car! p 2)\n\
         (define xs (cons 0 (map (lambda (x) (+ x (car p))) xs)))\n(nth xs 1000000)";
    let run = run("prompt", &["--gc-stats", "-i"], program);
    assert_has(&run.errors, &["`set-car!` (prompt.scm:2:22) can still change those data"]);
}

#[test]
fn a_name_that_is_used_again_is_cured_by_a_procedure() {
    assert_cured(
        "named",
        "(define numbers (from 0))\n(nth numbers 2000000)\n(nth numbers 3)",
        &["the global `numbers`, which is used again at named.scm:4:6", "`numbers` a procedure"],
        &[("numbers", "(numbers)")],
    );
}

#[test]
fn a_list_that_is_walked_twice_is_held_by_its_variable() {
    assert_cured(
        "twice",
        "(define (both xs) (+ (nth xs 2000000) (nth xs 1)))\n(both (from 0))",
        &["the variable `xs` of `both`", "`xs` a procedure"],
        &[("(nth xs ", "(nth (xs) "), ("(both (from 0))", "(both (lambda () (from 0)))")],
    );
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
fn readers_that_drift_apart_are_cured_by_a_list_each() {
    assert_cured(
        "readers",
        "(define (halves xs) (cons (car xs) (halves (cddr xs))))
         (define (sums xs ys) (cons (+ (car xs) (car ys)) (sums (cdr xs) (cdr ys))))
         (define (walk items n) (! (car items)) (if (= n 0) (car items) (walk (cdr items) (- n 1))))
         (define (both xs) (sums xs (halves xs)))
         (walk (both (from 0)) 1500000)",
        &["pairs from `from`", "builds it afresh"],
        &[("(halves xs)))", "(halves (from 0))))")],
    );
}
