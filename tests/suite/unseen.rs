//! In a file, recomputation cannot be seen. Each program here could tell a cell from its copy in just
//! one way, and runs by itself, since any such code keeps all the streams before it from being split.

use crate::session::converse;
use crate::statistics::statistics;

/// `(far)` walks `xs` well past the point where `--recompute always` would split it.
const PRELUDE: &str = "
    (define (from n) (cons-stream (element n) (from (+ n 1))))
    (define (after s (n strict)) (if (= n 0) s (after (stream-cdr s) (- n 1))))
    (define (far) (stream-car (after xs 300)))";

/// The output and the number of splits, where `xs` is a stream of `element`s.
fn run(before: &str, element: &str, then: &str) -> (String, u64) {
    let program =
        format!("{PRELUDE} {before} (define (element n) {element}) (define xs (from 0)) {then}");
    let flags = ["--strategy=value", "--recompute=always", "--gc-stats=json"];
    let finished = converse(&flags, program);
    assert_eq!(finished.status, Some(0), "{}", finished.errors);
    let splits = statistics(&finished.errors).and_then(|all| all["streams_split"].as_u64());
    (Vec::from_iter(finished.output.split_whitespace()).join(" "), splits.expect("a count"))
}

#[track_caller]
fn assert_prints(probes: &[[&str; 4]]) {
    for [before, element, then, wanted] in probes {
        assert_eq!(run(before, element, then).0, *wanted, "{before} {element} {then}");
    }
}

#[test]
fn a_stream_that_nothing_could_tell_is_split() {
    for (element, then) in [
        ("(list n)", "(far) (far)"),
        ("(if (< n 0) (error \"negative\" n) (list n))", "(far) (far)"),
        ("(list n)", "(far) (eq? (far) 'leaf) (equal? (car (far)) (+ 299 1))"),
        ("(list n)", "(far) (vector-set! (vector 1) 0 (far))"),
    ] {
        let (output, splits) = run("", element, then);
        assert!(output.starts_with("(300)") && splits > 0, "{element} {then}: {output}");
    }
}

#[test]
fn no_effect_runs_twice() {
    assert_prints(&[
        ["(define made 0)", "(set! made (+ made 1))", "(far) (far) made", "301"],
        ["", "(when (= n 250) (display 'once))", "(far) (far)", "once"],
        ["", "(random 1000000000)", "(= (far) (far))", "#t"],
        ["", "(string->uninterned-symbol \"a\")", "(symbol=? (far) (far))", "#t"],
        [
            "(define tick (let ((ticks 0)) (lambda () (set! ticks (+ ticks 1)) ticks)))",
            "(tick)",
            "(far) (far)",
            "301 301",
        ],
        [
            "(define noisy (list (lambda (n) (when (= n 250) (display 'once)))))",
            "((car noisy) n)",
            "(far) (far)",
            "once",
        ],
    ]);
}

#[test]
fn a_procedure_that_is_still_to_be_made_may_have_an_effect() {
    let main = "(define (make-noisy) (lambda (n) (display 'once) n))
        (define (main)
          (define (from n) (cons-stream (if (= n 400) (late n) n) (from (+ n 1))))
          (define ys (from 0))
          (define rest (after ys 300))
          (define late (make-noisy))
          (+ (stream-car (after rest 100)) (stream-car (after ys 400))))";
    let delayed = "(define (id (x lazy-memo)) x)
        (define (with rest (f lazy-memo)) (cons (lambda (n) (f n)) rest))
        (define (prepare f) (id (with (after xs 300) f)))";
    let then = "(define late (prepare (lambda (n) (display 'once) n)))
        (stream-car (after (cdr late) 100)) (stream-car (after xs 400))";
    assert_prints(&[
        [main, "n", "(main)", "once 800"],
        [delayed, "(if (= n 400) (+ 0 ((car late) n)) n)", then, "once 400 400"],
    ]);
}

#[test]
fn identity_holds() {
    let record = "(define-record-type kind (make) kind?) (cons (make) kind?)";
    assert_prints(&[
        ["", "(list n)", "(eq? (far) (far))", "#t"],
        ["(define same? eq?)", "(list n)", "(same? (far) (far))", "#t"],
        ["", "(list n)", "(length (memq (far) (list (far) 1)))", "2"],
        ["", "(lambda () n)", "(equal? (far) (far))", "#t"],
        ["", "(list n)", "(write-shared (list (far) (far)))", "(#0=(300) #0#)"],
        ["", "(circular-list n)", "(list (far) (far))", "(#0=(300 . #0#) #0#)"],
        ["", record, "((cdr (far)) (car (far)))", "#t"],
        [
            "(define seen (make-strong-eqv-hash-table))",
            "(list n)",
            "(hash-table-set! seen (far) 'found) (hash-table-ref/default seen (far) 'lost)",
            "found",
        ],
    ]);
}

#[test]
fn a_change_to_an_element_stays() {
    assert_prints(&[
        ["", "(list n)", "(set-car! (far) 'mark) (far)", "(mark)"],
        ["", "(vector n)", "(vector-set! (far) 0 'mark) (far)", "#(mark)"],
        ["", "(vector-map - (vector n))", "(vector-set! (far) 0 'mark) (far)", "#(mark)"],
        ["", "(number->string n)", "(string-set! (far) 0 #\\x) (far)", "\"x00\""],
        ["", "(box n)", "(set-box! (far) 'mark) (unbox (far))", "mark"],
        ["", "(open-input-string \"ab\")", "(read-char (far)) (read-char (far))", "#\\a #\\b"],
        ["", "(open-output-string)", "(write 1 (far)) (get-output-string (far))", "\"1\""],
    ]);
}

#[test]
fn an_old_cell_keeps_what_it_was_made_from() {
    let (source, change) = ("(define source (vector 1))", "(far) (vector-set! source 0 2) (far)");
    let asking = |answer| format!("(with-exception-handler (lambda (asked) {answer}) far)");
    assert_prints(&[
        [source, "(vector-ref source 0)", change, "1 1"],
        [source, "(write-to-string source)", change, "\"#(1)\" \"#(1)\""],
        ["(define gap 1)", "gap", "(far) (define gap 2) (far)", "1 1"],
        ["(define gap 1)", "gap", "(far) (set! gap 2) (far)", "1 1"],
        ["", "(abs n)", "(far) (define (abs n) 0) (far)", "300 300"],
        ["(define gap (make-parameter 1))", "(gap)", "(parameterize ((gap 2)) (far)) (far)", "2 2"],
        ["", "(if (= n 0) 0 (raise-continuable n))", &(asking(3) + &asking(4)), "3 3"],
    ]);
}
