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

#[test]
fn a_variable_that_would_capture_a_name_is_renamed() {
    let cases = [
        (
            "(define x 10) (define (f y) (let ((x 1)) (+ x y))) (f (* x 2))",
            "(let ((x₂ 1)) (+ x₂ (* x 2)))",
        ),
        (
            "(define (f g) ((lambda (car) (g car)) '(1))) (f car)",
            "((lambda (car₂) (car car₂)) '(1))",
        ),
        (
            "(define (f y) (let ((x 1)) (+ x y))) (f (let ((x 2)) x))",
            "(let ((x 1)) (+ x (let ((x 2)) x)))",
        ),
    ];
    for (program, line) in cases {
        assert_eq!(steps("need", program)[1], line);
    }
}

#[test]
fn a_procedure_is_written_by_a_name_only_while_that_means_it() {
    let program = "(define (f) (+ 1 2)) (define old f) (define (f) 4) (old)";
    assert_eq!(steps("value", program), ["(old)", "(+ 1 2)", "3"]);
    let program = "(define (f n) (define (add m) (+ n m)) (add 2)) (f 1)";
    assert_eq!(steps("value", program)[1], "(add 2)  where add = (lambda (m) (+ 1 m))");
}

#[test]
fn data_is_copied_only_if_the_program_cannot_tell() {
    let pure = "(let ((a '(1 2))) (append a a))";
    assert_eq!(steps("value", pure)[1], "(append '(1 2) '(1 2))");
    let changing = "(let ((a (list 1 2))) (set-car! (cdr a) 3) a)";
    let expected = [
        "(begin (set-car! (cdr a) 3) a)  where a = '(1 2)",
        "(begin (set-car! t 3) (cons 1 t))  where t = '(2)",
        "'(1 3)",
    ];
    assert_eq!(steps("value", changing)[2..], expected);
    assert_eq!(steps("value", "(let ((a '(1))) (eq? a a))")[1], "(eq? a a)  where a = '(1)");
}

#[test]
fn long_strings_numbers_and_quotations_are_written_whole() {
    let words = ["word"; 40].join(" ");
    for datum in [format!("\"{words}\""), "9".repeat(200), format!("'({words})")] {
        let program = format!("(define (f) (if (= 1 1) {datum} 0)) (f)");
        assert_eq!(steps("value", &program)[2..], [format!("(if #t {datum} 0)"), datum]);
    }
}

#[test]
fn a_helper_of_the_library_is_written_as_the_built_in_that_the_program_called() {
    let from = "(define (from n) (cons-stream n (from (+ n 1))))";
    for (call, line) in [
        ("(stream-append (from 1) (from 5))", "(cons-stream 1 (stream-append …))"),
        ("(stream-map + (from 1) (from 2) (from 3))", "(cons-stream 6 (stream-map …))"),
    ] {
        let shown = steps("value", &format!("{from} (stream-ref {call} 1)")).join("\n");
        assert_contains(&shown, line);
        assert!(!shown.contains("built-in") && !shown.contains("#<"), "{shown}");
    }
}

#[test]
fn a_variable_at_top_level_has_a_step_with_its_value() {
    assert_eq!(steps("need", "(define n 4) n (define m n)"), ["n", "4"]);
    assert_eq!(errors(&["--trace"], "(define n 4) n"), "n\n  value  n = 4\n");
}

#[test]
fn a_definition_that_has_yet_to_run_is_called_by_its_name() {
    let program = "(define (after rest) (define cell (cons 1 (cons (car rest) cell))) cell)
                   (define (knot) (define xs (after ys)) (define ys (cdr (cons 0 xs))) xs) (cadr (knot))";
    assert_contains(&errors(&["--trace"], program), "call   (after #<pending ys>)");
    let shown = steps("need", program).join("\n");
    assert_contains(&shown, "= (cons 1 (cons (car ys) ");
    assert_contains(&shown, "ys = (cdr (cons 0 ");
}

#[test]
fn output_follows_the_line_of_the_step_that_writes_it() {
    let program = "(define (say x) (display x (current-error-port)) (+ x 1)) (say 5)";
    assert_contains(
        &errors(&["--trace"], program),
        "\n  call   (display 5 #<textual output port>)\n5\n  apply  (+ 5 1)",
    );
    assert_contains(&steps("need", program).join("\n"), "port>) (+ 5 1))\n5\n(+ 5 1)");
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
    assert!(shown.lines().all(|line| line.len() < 2100));
    assert_contains(&shown, "(+ 1 (+ 1 (depth 0))");
    assert!(shown.ends_with("\n(+ 1 405149)\n405150\n"));
}

#[test]
fn the_failing_reduction_is_the_last_line() {
    assert_contains(
        &errors(&["--steps"], "(+ 1 (car (+ 2 3)))"),
        "(+ 1 (car 5))\n     ^^^^^^^\nerror",
    );
    assert_contains(&errors(&["--steps"], "(+ 1 gone)"), "(+ 1 gone)\n     ^^^^\nerror");
    assert_contains(
        &errors(&["--steps"], "(let ((x 2)) (error \"No\" x))"),
        "(error \"No\" 2)\nerror",
    );
    assert_contains(
        &errors(&["--trace"], "(+ 1 (car 5))"),
        "(+ 1 (car 5))\n  error  (car 5)\nerror",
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
