//! `--steps`, and the work of built-ins in traces.

use crate::session::{assert_contains, converse};

const TWICE: &str = "(define (twice x) (+ x x)) (twice (* 3 7))";
const FIBS: &str = "(define fibs (cons 0 (cons 1 (map + fibs (cdr fibs))))) (list-ref fibs 4)";

fn errors(flags: &[&str], program: &str) -> String {
    converse(&[flags, &["-q", "-e", program]].concat(), "").errors
}

/// The lines of `--steps`, without the carets that mark each redex.
fn steps(strategy: &str, program: &str) -> Vec<String> {
    let errors = errors(&["--steps", "--strategy", strategy], program);
    errors.lines().filter(|line| !line.contains('^')).map(String::from).collect()
}

#[test]
fn an_operand_is_shared_copied_or_reduced_first() {
    let by_need = ["(twice (* 3 7))", "(+ x x)  where x = (* 3 7)", "(+ 21 21)", "42"];
    assert_eq!(steps("need", TWICE), by_need);
    let by_name = ["(twice (* 3 7))", "(+ (* 3 7) (* 3 7))", "(+ 21 (* 3 7))", "(+ 21 21)", "42"];
    assert_eq!(steps("name", TWICE), by_name);
    assert_eq!(steps("value", TWICE), ["(twice (* 3 7))", "(twice 21)", "(+ 21 21)", "42"]);
}

#[test]
fn the_redex_is_marked_and_two_shared_nodes_have_two_names() {
    let shown = errors(&["--steps"], "(define (square x) (* x x)) (square (square (+ 1 2)))");
    let expected = "
(* x x)  where x = (* x₂ x₂), x₂ = (+ 1 2)
                                   ^^^^^^^
(* x x)  where x = (* 3 3)
";
    assert_contains(&shown, expected);
}

#[test]
fn derived_forms_and_variables_read_as_they_were_written() {
    let program = "(let ((n 1)) (cond ((or #f (> n 1)) 'big) (else (set! n 2) (list n))))";
    let expected = [
        program,
        "(cond ((or #f (> n 1)) 'big) (else (set! n 2) (list n)))  where n = 1",
        "(cond ((> 1 1) 'big) (else (set! n 2) (list n)))  where n = 1",
        "(cond (#f 'big) (else (set! n 2) (list n)))  where n = 1",
        "(begin (set! n 2) (list n))  where n = 1",
        "'(2)",
    ];
    assert_eq!(steps("value", program), expected);
}

/// An expression of numbers, in which `variables` are bound.
fn random_expression(random: &mut fastrand::Rng, depth: usize, variables: &[&str]) -> String {
    let choice = if depth == 0 { 0 } else { random.u8(0..10) };
    let mut part =
        |variables: &[&str]| random_expression(random, depth.saturating_sub(1), variables);
    let inner = [variables, &["x"]].concat();
    match choice {
        1 => format!("(+ {} {})", part(variables), part(variables)),
        2 => format!("(if (< {} 5) {} {})", part(variables), part(variables), part(variables)),
        3 => format!("(let ((x {})) {})", part(variables), part(&inner)),
        4 => format!("(twice {})", part(variables)),
        5 => format!("(again (lambda (x) {}) {})", part(&inner), part(variables)),
        6 => format!("(cdr (cons {} {}))", part(variables), part(variables)),
        7 => format!("(cond ((and (odd? {}) #t) 1) (else {}))", part(variables), part(variables)),
        8 => format!("(combine - {} {})", part(variables), part(variables)),
        _ if !variables.is_empty() && random.bool() => variables[0].into(),
        _ => random.u8(0..10).to_string(),
    }
}

#[test]
fn every_line_is_a_program_with_the_same_value() {
    let definitions = "(define (twice x) (+ x x)) (define (again f x) (f (f x)))
                       (define (combine f a b) (f a (f b a)))";
    let mut random = fastrand::Rng::with_seed(14);
    let expressions = Vec::from_iter(
        (0..40).map(|_| format!("(+ 0 {})", random_expression(&mut random, 3, &[]))),
    );
    for strategy in ["need", "name", "value"] {
        let flags = ["--steps", "--trace-limit", "100000", "--strategy", strategy];
        let shown = errors(&flags, &format!("{definitions} {}", expressions.join(" ")));
        let shown = Vec::from_iter(shown.lines().filter(|line| !line.contains('^'))).join("\n");
        let shown = shown.replace("\n  where", "  where").replace("\n        ", ", ");
        let (mut program, mut expected) = (definitions.to_string(), Vec::new());
        for form in shown.split("\n\n") {
            for line in form.lines() {
                let (body, bindings) = line.split_once("  where ").unwrap_or((line, ""));
                let bindings = bindings
                    .split_terminator(", ")
                    .map(|it| format!("({})", it.replacen(" = ", " ", 1)));
                program += &format!("\n(letrec ({}) {body})", String::from_iter(bindings));
                expected.push((line, form.lines().last()));
            }
        }
        let run = converse(&[], program);
        assert!(
            expected.len() > 200 && run.output.lines().count() == expected.len(),
            "{}",
            run.errors
        );
        for (found, (line, value)) in run.output.lines().zip(expected) {
            assert_eq!(Some(found), value, "by {strategy}: {line}");
        }
    }
}

#[test]
fn after_its_limit_the_program_runs_on() {
    let program = "(define (count n) (if (= n 0) 'done (count (- n 1)))) (count 1000000)";
    let run = converse(&["--steps", "--trace-limit", "1", "-e", program], "");
    assert_eq!((run.status, &*run.output), (Some(0), "done\n"));
    assert!(
        run.errors.starts_with("(count 1000000)\n  … the trace stops after 1 step"),
        "{}",
        run.errors
    );
}

#[test]
fn a_deep_or_wide_expression_is_cut_around_its_redex() {
    let program =
        "(define (depth n) (if (= n 0) (apply + (iota 900)) (+ 1 (depth (- n 1))))) (depth 600)";
    let shown = errors(&["--steps", "--strategy", "value", "--trace-limit", "5000"], program);
    assert!(shown.lines().all(|line| line.len() < 1000));
    assert_contains(&shown, "(+ 1 (+ 1 (depth 0))");
    assert!(shown.ends_with("\n(+ 1 405149)\n405150\n"));
}

#[test]
fn the_failing_reduction_is_the_last_line() {
    assert_contains(
        &errors(&["--steps"], "(+ 1 (car (+ 2 3)))"),
        "(+ 1 (car 5))\n     ^^^^^^^\nerror",
    );
}

#[test]
fn the_work_of_built_ins_shows_under_the_programs_call() {
    let stream = "(define (from n) (cons-stream n (from (+ n 1))))
                  (stream-ref (stream-map * (from 2) (from 3)) 1)";
    let cases: [(&str, &[&str]); 3] = [
        (
            FIBS,
            &["force  #4 (+ 0 1)  in (map + fibs (cdr fibs))", "apply  (+ 1 2) = 3", "reuse  #4"],
        ),
        (
            stream,
            &["apply  (* 2 3) = 6  in (stream-map * (from 2) (from 3))", "apply  (* 3 4) = 12"],
        ),
        ("(+ 1 (apply max 1 2 '(3 4)))", &["apply  (max 1 2 3 4) = 4  in (apply max 1 2 '(3 4))"]),
    ];
    for (program, parts) in cases {
        let shown = errors(&["--trace", "--steps"], program);
        parts.iter().for_each(|part| assert_contains(&shown, part));
        assert!(!shown.contains('%'), "{shown}");
    }
}

#[test]
fn a_trace_shows_the_programs_own_pairs_as_pairs() {
    let program = "(define (cons a b) (lambda (pick) (pick a b)))
                   (define (car p) (p (lambda (a b) a)))
                   (define one (cons 1 (* 6 7))) (car one)";
    assert_contains(
        &errors(&["--trace"], program),
        "call   (car (1 . #1))\n  call   ((1 . #1) #<(lambda",
    );
}
