//! `--show-code` and `--show-native`, and `,code` and `,native` at the prompt.

use crate::session::{assert_contains, converse};

const PROGRAM: &str = "
    (define (from n) (cons n (from (+ n 1))))
    (define (adder n) (lambda (x) (+ x n)))
    (define area (case-lambda ((side) (* side side)) ((width height) (* width height))))
    (define (outer xs) (define (inner y) (list y (inner y))) (inner xs))
    (define seven 7)
    (display (cadr (from seven)))";

/// What the flag prints for `name`, after a run that it has not changed.
#[track_caller]
fn shown(flag: &str, name: &str) -> String {
    let run = converse(&[flag, name, "-e", PROGRAM], "");
    assert_eq!((run.status, run.output.trim_end()), (Some(0), "8"), "{}", run.errors);
    run.errors
}

#[test]
fn each_instruction_is_numbered_and_has_a_meaning() {
    let code = shown("--show-code", "from");
    assert!(code.starts_with(";; from ("), "{code}");
    assert_contains(&code, ";; r0 is the procedure, r1 is n\n  0  tick ");
    assert_contains(&code, "allocate pair r1 ");
    for line in code.lines().filter(|line| !line.is_empty() && !line.starts_with(";;")) {
        let (instruction, meaning) = line.split_once("  ; ").unwrap_or_default();
        let label = instruction.split_whitespace().next().unwrap_or_default();
        assert!(label.parse::<u32>().is_ok() && !meaning.is_empty(), "{line:?}");
    }
}

#[test]
fn the_thunks_and_procedures_inside_are_shown_whether_or_not_they_ran() {
    let from = shown("--show-code", "from");
    assert_contains(&from, "delay [(from (+ n 1))] r1");
    assert_contains(&from, "\n;; delayed (from (+ n 1)) (");
    assert_contains(&from, ";; r0 is the thunk, r1 is n\n  0  r1 = field 0 of r0");
    assert_contains(&shown("--show-code", "adder"), "r1 is x, r2 is n\n  0  r2 = field 0 of r0");
    assert_contains(&shown("--show-code", "outer"), "\n;; inner (");
}

#[test]
fn every_clause_is_shown() {
    let code = shown("--show-code", "area");
    assert_contains(&code, "r1 is side\n");
    assert_contains(&code, "r1 is width, r2 is height\n");
}

#[test]
fn a_library_procedure_is_shown() {
    assert_contains(&shown("--show-code", "list-ref"), ";; list-ref (built in)\n");
    assert_contains(&shown("--show-code", "make-hash"), ";; make-hash (built in)\n");
}

#[test]
fn a_name_without_code_is_an_error_that_says_why() {
    for (name, reason) in [
        ("frum", "did you mean `from`?"),
        ("car", "cannot show `car`: it is a primitive"),
        ("if", "cannot show `if`: it is a keyword"),
        ("seven", "cannot show `seven`: it holds 7"),
    ] {
        let run = converse(&["--show-code", name, "-e", PROGRAM], "");
        assert_eq!(run.status, Some(2), "{name}");
        assert_contains(&run.errors, reason);
    }
}

#[test]
fn a_global_that_the_collector_has_released_is_not_called_unknown() {
    let program = format!("{PROGRAM} (define all (from 0)) (list-ref all 300000)");
    let run = converse(&["--optimise=off", "--show-code", "all", "-e", &program], "");
    assert_contains(&run.errors, "cannot show `all`: its value was released");
}

#[test]
fn the_prompt_shows_what_a_name_means_now_and_goes_on() {
    let entries = "(define (f x) (g x))\n,code f\n(define (g y) (- y))\n(f 41)\n\
                   (define f 5)\n,code f\n,code nothing\n(+ f 1)\n";
    let run = converse(&["-i"], entries);
    assert_contains(&run.output, "= load g ");
    assert!(run.output.ends_with("\n-41\n6\n"), "{}", run.output);
    assert_contains(&run.errors, "cannot show `f`: it holds 5");
    assert_contains(&run.errors, "cannot show `nothing`");
}

#[test]
fn the_interpreter_has_no_native_code_to_show() {
    let run = converse(&["--engine=interpreter", "--show-native", "from", "-e", PROGRAM], "");
    assert_eq!(run.status, Some(2));
    assert_contains(&run.errors, "there is no native code to show");
}

#[cfg(all(feature = "native", any(target_arch = "x86_64", target_arch = "aarch64")))]
#[test]
fn native_code_is_shown_and_what_was_running_still_runs() {
    assert_contains(&shown("--show-native", "area"), "mul");
    let entries = "(define (f x) (* x x))\n(f 3)\n,native f\n(f 4)\n";
    let run = converse(&["-i", "--engine=native"], entries);
    assert_contains(&run.output, "block0:");
    assert!(run.output.ends_with("\n16\n"), "{}", run.output);
}
