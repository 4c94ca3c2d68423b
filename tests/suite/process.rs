//! `reduce` as a process: its input, its signals, its exit statuses and its statistics.

use std::io::{Read, Write};
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::support::{Finished, finish, reduce};
use serde_json::Value;

const PATIENCE: Duration = Duration::from_secs(60);
const FROM: &str = "(define (from n) (cons n (from (+ n 1))))";

fn start(arguments: &[&str]) -> Child {
    reduce().args(arguments).spawn().expect("reduce starts")
}

fn run(arguments: &[&str]) -> Finished {
    finish(start(arguments), PATIENCE)
}

fn run_on_input(arguments: &[&str], input: &str) -> Finished {
    let mut child = reduce().args(arguments).stdin(Stdio::piped()).spawn().expect("reduce starts");
    child.stdin.take().expect("a pipe").write_all(input.as_bytes()).expect("the input is taken");
    finish(child, PATIENCE)
}

#[track_caller]
fn assert_ends(run: &Finished, status: i32, output: &str) {
    assert_eq!((run.status, run.output.as_str()), (Some(status), output), "{}", run.errors);
}

#[track_caller]
fn assert_complains(run: &Finished, status: i32, text: &str) {
    assert_eq!(run.status, Some(status), "{}", run.errors);
    assert!(run.errors.contains(text), "no {text:?} in {}", run.errors);
}

fn report_of(run: &Finished) -> Value {
    crate::statistics::statistics(&run.errors)
        .unwrap_or_else(|| panic!("no JSON in {}", run.errors))
}

#[test]
fn an_expression_prints_its_value_and_nothing_else() {
    let run = run(&["-e", "(+ 1 2)"]);
    assert_ends(&run, 0, "3\n");
    assert_eq!(run.errors, "");
}

#[test]
fn quiet_keeps_only_what_the_program_prints() {
    assert_ends(&run(&["-q", "-e", "(display 1) 2"]), 0, "1");
}

#[test]
fn the_program_comes_from_standard_input_when_none_is_named() {
    assert_ends(&run_on_input(&[], "(define x 4)\n(* x x)\n"), 0, "16\n");
}

#[test]
fn a_dash_names_standard_input_and_the_expression_runs_last() {
    assert_ends(&run_on_input(&["-e", "(* x x)", "-"], "(define x 5) x"), 0, "5\n25\n");
}

#[test]
fn empty_input_is_an_empty_program() {
    assert_ends(&run(&[]), 0, "");
}

#[test]
fn a_program_can_read_standard_input() {
    assert_ends(&run_on_input(&["-e", "(+ (read) (read))"], "20 22"), 0, "42\n");
}

#[test]
fn an_error_gives_status_1_and_keeps_earlier_output() {
    let run = run(&["-e", "(display \"so far\") (car 5) (display \"too far\")"]);
    assert_complains(&run, 1, "car");
    assert_eq!(run.output.trim_end(), "so far");
}

#[test]
fn a_wrong_flag_gives_status_2() {
    assert_complains(&run(&["--no-such-flag"]), 2, "--no-such-flag");
    assert_complains(&run(&["--strategy", "hope", "-e", "1"]), 2, "hope");
    assert_complains(&run(&["--max-heap", "plenty", "-e", "1"]), 2, "plenty");
}

#[test]
fn an_unreadable_file_gives_status_2() {
    assert_complains(&run(&["no-such-file.scm"]), 2, "no-such-file.scm");
    let folder = env!("CARGO_MANIFEST_DIR");
    assert_complains(&run(&[folder]), 2, folder);
}

#[test]
fn deeply_nested_text_gives_status_3() {
    let nested = "(list ".repeat(1_000_000) + &")".repeat(1_000_000);
    assert_complains(&run_on_input(&[], &nested), 3, "nest");
}

#[test]
fn exit_chooses_the_status() {
    assert_ends(&run(&["-e", "(display 1) (exit 7) (display 2)"]), 7, "1");
    assert_ends(&run(&["-e", "(exit)"]), 0, "");
    assert_ends(&run(&["-e", "(exit #f)"]), 1, "");
}

#[test]
fn a_closed_pipe_ends_an_endless_list_quietly() {
    let mut child = start(&["-e", &format!("{FROM} (display (from 0))")]);
    let mut beginning = [0; 8];
    child.stdout.take().expect("a pipe").read_exact(&mut beginning).expect("some output");
    assert_eq!(&beginning, b"(0 1 2 3");
    let run = finish(child, PATIENCE);
    assert_eq!((run.status, run.errors.as_str()), (Some(0), ""));
}

#[test]
fn statistics_have_every_documented_key() {
    let run = run(&["--gc-stats=json", "-e", "(length (list (+ 1 2)))"]);
    assert_ends(&run, 0, "1\n");
    let report = report_of(&run);
    let counts = "bytes_allocated bytes_copied peak_live_bytes peak_heap_bytes minor_collections \
                  major_collections thunks_created thunks_forced";
    for key in counts.split(' ') {
        assert!(report[key].is_u64(), "{key} in {report}");
    }
    for key in ["gc_seconds", "max_pause_seconds", "total_seconds"] {
        assert!(report[key].is_number(), "{key} in {report}");
    }
    assert!(report["samples"].is_array(), "{report}");
    assert_eq!(report["trend"], "too short");
}

#[test]
fn the_trend_is_flat_for_a_walk_and_growing_if_the_list_is_kept() {
    let trend = |afterwards: &str| {
        let program = format!(
            "{FROM} (define (seek xs) (if (= (car xs) 3000000) 'found (seek (cdr xs))))
             (let ((xs (from 0))) (display (seek xs)) {afterwards})"
        );
        report_of(&run(&["--gc-stats=json", "--recompute=off", "-e", &program]))["trend"].clone()
    };
    assert_eq!(trend("0"), "flat");
    assert_eq!(trend("(car xs)"), "growing");
}

#[test]
fn statistics_follow_an_error() {
    let run = run(&["--gc-stats=json", "-e", "(car 5)"]);
    assert_complains(&run, 1, "car");
    assert!(report_of(&run)["bytes_allocated"].is_u64());
}

#[test]
fn the_summary_for_people_goes_to_standard_error() {
    let run = run(&["--gc-stats", "-e", "1"]);
    assert_ends(&run, 0, "1\n");
    assert!(run.errors.contains("allocated"), "{}", run.errors);
}

#[cfg(unix)]
mod control_c {
    use super::*;

    /// Interrupts `endless` once the program has said that it is about to start on it.
    fn interrupt(flags: &[&str], endless: &str) -> Finished {
        let program = format!("{FROM} (display 1) (flush-output-port) {endless}");
        let mut child = start(&[flags, &["-e", &program]].concat());
        child.stdout.as_mut().expect("a pipe").read_exact(&mut [0]).expect("a sign of life");
        // An interrupt must work at any moment. The pause makes it likely to arrive inside the loop.
        std::thread::sleep(Duration::from_millis(200));
        let process = rustix::process::Pid::from_child(&child);
        rustix::process::kill_process(process, rustix::process::Signal::INT).expect("a signal");
        finish(child, PATIENCE)
    }

    #[test]
    fn stops_every_kind_of_loop() {
        let loops = [
            "(define (spin) (spin)) (spin)",
            "(do () (#f))",
            "(length (from 0))",
            "(define ones (cons 1 ones)) (list-ref ones (expt 10 15))",
            "(define (forever) (delay-force (forever))) (force (forever))",
            "(let again () (guard (condition (#t (again))) (do () (#f))))",
        ];
        for endless in loops {
            for engine in ["interpreter", "native"] {
                let run = interrupt(&["--engine", engine], endless);
                assert_eq!(run.status, Some(130), "{engine}: {endless}: {}", run.errors);
            }
        }
    }

    #[test]
    fn stops_a_single_step_on_large_integers() {
        let large = "(- (arithmetic-shift 1 33000000) 1)";
        let steps = [
            format!("(display {large})"),
            format!("(number->string {large} 7)"),
            "(string->number (make-string 9000000 #\\7))".into(),
            "(read (open-input-string (make-string 5000000 #\\7)))".into(),
        ];
        for step in steps {
            // A step that ran to its end would be followed at once by the exit.
            let run = interrupt(&[], &format!("(emergency-exit (and {step} 0))"));
            assert_eq!((run.status, run.output.len()), (Some(130), 0), "{step}: {}", run.errors);
        }
    }

    #[test]
    fn says_what_was_waiting_and_offers_the_other_strategy() {
        let run = interrupt(&[], "(define n 0) (define (spin) (set! n 1) (spin)) (display (spin))");
        assert_complains(&run, 130, "`(display (spin))` at top level");
        assert_complains(&run, 130, "--strategy value");
    }

    #[test]
    fn is_followed_by_statistics() {
        let run = interrupt(&["--gc-stats=json"], "(do () (#f))");
        assert_eq!(run.status, Some(130), "{}", run.errors);
        assert!(report_of(&run)["total_seconds"].is_number());
    }
}
