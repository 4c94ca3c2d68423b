//! The command's flags, its manual, and how it shows errors.

use crate::session::{PATIENCE, assert_contains, converse, scratch_file};
use crate::support::{finish, reduce};

#[test]
fn load_looks_beside_its_file_and_then_in_the_working_directory() {
    std::fs::create_dir_all(concat!(env!("CARGO_TARGET_TMPDIR"), "/loading")).unwrap();
    scratch_file("loading/far.scm", "(define (for) 'far)");
    scratch_file("loading/loaded-near.scm", "(define near 'beside)");
    scratch_file("loaded-near.scm", "(define near 'working)");
    scratch_file(
        "loading/main.scm",
        r#"(define (both) (list near (for))) (load "loaded-near") (load "loading/far") (both)"#,
    );
    assert_eq!(converse(&["loading/main.scm"], "").output, "(beside far)\n");
    assert_eq!(converse(&["--check", "loading/main.scm"], "").status, Some(0));
    scratch_file("loading/including.scm", r#"(include "loading/far.scm")"#);
    assert_contains(&converse(&["loading/including.scm"], "").errors, "loading/loading/far.scm");
}

#[test]
fn the_version_is_the_packages() {
    assert_eq!(
        converse(&["--version"], "").output,
        format!("reduce {}\n", env!("CARGO_PKG_VERSION"))
    );
}

#[test]
fn every_example_in_the_help_runs() {
    let help = converse(&["--help"], "").output;
    let program = scratch_file("example.scm", "(define n 1) (+ 1 2)");
    let examples = help.lines().skip_while(|line| *line != "Examples:").skip(1);
    let examples = Vec::from_iter(examples.take_while(|line| !line.is_empty()));
    assert!(examples.len() > 3, "{help}");
    for example in examples {
        let command = example.trim().split("  ").next().unwrap().replace("program.scm", &program);
        let words = shlex::split(&command.replace("other.scm", &program)).unwrap();
        let run = converse(&Vec::from_iter(words[1..].iter().map(String::as_str)), "");
        assert_eq!(run.status, Some(0), "{example}: {}", run.errors);
    }
}

#[test]
fn the_manual_and_the_completions_know_the_flags() {
    let page = converse(&["--manual"], "").output;
    for part in [".TH reduce 1", r"\-\-max\-heap", "EXIT STATUS"] {
        assert_contains(&page, part);
    }
    for shell in ["bash", "zsh", "fish"] {
        assert_contains(&converse(&["--completions", shell], "").output, "max-heap");
    }
}

#[test]
fn an_absurd_heap_is_a_wrong_flag() {
    for (size, reason) in [("64", "at least 1M"), ("5000T", "at most 1T"), ("-1G", "such as 64M")] {
        let run = converse(&["--max-heap", size, "-e", "1"], "");
        assert_eq!(run.status, Some(2));
        assert_contains(&run.errors, reason);
    }
}

#[test]
fn expressions_run_in_order_and_may_start_with_a_minus() {
    assert_eq!(converse(&["-e", "(define x 1)", "-e", "-5", "-e", "x"], "").output, "-5\n1\n");
}

#[test]
fn the_program_sees_its_name_and_the_words_after_two_dashes() {
    let path = scratch_file("words.scm", "(command-line)");
    let run = converse(&["--ahead", "off", &path, "--", "-q", "b c"], "");
    assert_eq!(run.output, format!("({path:?} \"-q\" \"b c\")\n"));
}

#[test]
fn nothing_runs_if_any_file_is_unreadable() {
    let run = converse(&["-i", "-", "no-such-file.scm"], "(display 1)");
    assert_eq!((run.status, run.output.as_str()), (Some(2), ""));
}

#[cfg(unix)]
#[test]
fn unreadable_standard_input_is_named() {
    for flag in ["-", "-i"] {
        let folder = std::fs::File::open(".").unwrap();
        let run = finish(reduce().arg(flag).stdin(folder).spawn().unwrap(), PATIENCE);
        assert_eq!(run.status, Some(2));
        assert_contains(&run.errors, "cannot read standard input");
    }
}

#[test]
fn an_error_shows_where_an_operand_was_written_and_where_it_was_forced() {
    let expected = "\
error: car: expected a pair, got 1
 --> standard input:2:4
  |
2 | (f (car 1))
  |    ^^^^^^^ in this delayed operand
  |
 ::: standard input:1:18
  |
1 | (define (f x) (+ x x))
  |                  - which was forced here
";
    assert_eq!(converse(&[], "(define (f x) (+ x x))\n(f (car 1))").errors, expected);
}

#[test]
fn a_long_line_is_cut_and_its_column_is_kept() {
    let padding = "'λ ".repeat(2000);
    let errors = converse(&["-q"], format!("{padding}(car 1) {padding}")).errors;
    assert_contains(&errors, "standard input:1:6001");
    assert_contains(&errors, "(car 1)");
    assert!(errors.len() < 1000, "{errors}");
}

#[test]
fn no_control_character_of_a_program_reaches_the_terminal() {
    let errors = converse(&[], "(error \"\x1b[2J\u{9b}\x07\")\t;\0").errors;
    assert_contains(&errors, "␛[2J");
    assert!(errors.chars().all(|each| each == '\n' || !each.is_control()), "{errors:?}");
}

#[test]
fn colour_follows_the_environment() {
    let is_coloured = |variables: &[(&str, &str)]| {
        let mut command = reduce();
        command.env_clear().envs(variables.iter().copied()).args(["-e", "(car 1)"]);
        finish(command.spawn().unwrap(), PATIENCE).errors.contains('\x1b')
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn a_warning_names_its_source_and_stops_nothing() {
    let run = converse(&[], b"\"caf\xe9\"");
    assert_eq!((run.status, run.output.as_str()), (Some(0), "\"café\"\n"));
    assert!(run.errors.starts_with("warning: standard input: "), "{}", run.errors);
}

#[cfg(unix)]
mod control_c {
    use std::io::Read;
    use std::process::{Child, Stdio};
    use std::time::Duration;

    use rustix::process::{Pid, Signal, kill_process};
    use wait_timeout::ChildExt;

    use super::*;

    /// Waits for the program's first byte, by which time its handler for Ctrl-C is installed.
    fn started(program: &str) -> Child {
        let mut child = reduce().args(["-e", program]).stdin(Stdio::piped()).spawn().unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        child
    }

    #[test]
    fn stops_a_wait_for_input() {
        let mut child = started("(display 1) (read)");
        let _held_open = child.stdin.take();
        kill_process(Pid::from_child(&child), Signal::INT).unwrap();
        let run = finish(child, PATIENCE);
        assert_eq!(run.status, Some(130));
        assert_contains(&run.errors, "-e:1:13");
    }

    #[test]
    fn repeated_ends_a_write_that_nobody_reads() {
        let mut child = started("(display (make-string 10000000 #\\a))");
        let status = (0..100).find_map(|_| {
            kill_process(Pid::from_child(&child), Signal::INT).unwrap();
            child.wait_timeout(Duration::from_millis(200)).unwrap()
        });
        assert_eq!(status.and_then(|status| status.code()), Some(130));
    }
}
