//! The prompt, fed through a pipe and through a terminal.

use crate::session::{assert_contains, converse, scratch_file};

const ID: &str = "(define (id x) x)";
const FROM: &str = "(define (from n) (cons n (from (+ n 1))))";

/// Checks what `entries` print, and returns what went to standard error.
#[track_caller]
fn assert_answers(flags: &[&str], entries: &[&str], answers: &str) -> String {
    let run = converse(&[&["-i"], flags].concat(), entries.join("\n"));
    assert_eq!((run.status, run.output.as_str()), (Some(0), answers), "{}", run.errors);
    run.errors
}

#[test]
fn an_entry_ends_where_its_last_form_does() {
    let entries = ["1 (list \")", "\" #\\( ; )", "#| )", "|# 2) '", "a #;", "b", "3"];
    assert_eq!(assert_answers(&[], &entries, "1\n(\")\\n\" #\\( 2)\na\n3\n"), "");
}

#[test]
fn an_error_ends_its_entry_and_no_more() {
    let errors =
        assert_answers(&[], &["(define x 1) (car x) (define x 2)", ")", "x", "(car"], "1\n");
    for part in ["entry 1:1:14", "entry 2:1:1", "unclosed"] {
        assert_contains(&errors, part);
    }
}

#[test]
fn limits_leave_definitions_and_bounded_space_intact() {
    let hoard = "(let ((all (from 0))) (+ (length all) (if (eq? all (cdr all)) 1 0)))";
    let entries = [FROM, "(let down () (+ 1 (down)))", hoard, "(list-ref (from 0) 500000)"];
    let errors = assert_answers(&["--max-heap", "16M"], &entries, "500000\n");
    assert_contains(&errors, "recursion");
    assert_contains(&errors, "out of memory");
}

#[test]
fn code_that_has_run_sees_later_definitions() {
    let entries = [
        "(define (f) 1) (define (g) (+ (f) 1)) (g)",
        "(define (f) 10) (g)",
        "(set! f (lambda () 20)) (g)",
        "(define + -) (g)",
        "(define-syntax m (syntax-rules () ((_) 1))) (define m 3) m",
    ];
    for strategy in ["need", "name", "value"] {
        assert_answers(&["--strategy", strategy], &entries, "2\n11\n21\n19\n3\n");
    }
}

#[test]
fn a_hot_frame_that_is_resumed_calls_the_new_closure() {
    let entries = [
        "(define resume #f) (define next (let ((box (list 1))) (lambda () (car box))))",
        "(define (step) (call/cc (lambda (k) (set! resume k))) (next))",
        "(define (repeat n) (when (> n 0) (step) (repeat (- n 1))))",
        "(repeat 300) (step)",
        "(define next (lambda () 2))",
        "(resume #f)",
    ];
    assert_answers(&[], &entries, "1\n2\n");
}

/// After `(run n)`, `(resume 0)` goes back into a loop that has three turns left.
const PAUSED_LOOP: &str = "(define resume #f) (define step 1) (define (bonus) 0)
    (define (pause n) (when (= n 3) (call/cc (lambda (k) (set! resume k)))))
    (define (turn (n strict) (sum strict))
      (if (= n 0) sum (begin (pause n) (turn (- n 1) (max 0 (+ sum step (bonus)))))))
    (define (run n) (- (turn n 0) n))";

#[test]
fn a_resumed_frame_sees_new_definitions_in_every_tier() {
    let changes = [
        ("(define (bonus) 10)", "30"),
        ("(define step 2)", "3"),
        ("(set! step 3)", "6"),
        ("(define (max a b) (+ b 100))", "300"),
    ];
    let tiers: [&[&str]; 4] =
        [&[], &["--strategy", "value"], &["--optimise", "always"], &["--engine", "native"]];
    for ((change, answer), flags) in changes.iter().flat_map(|each| tiers.map(|it| (each, it))) {
        for run in ["(run 5)", "(run 3000)"] {
            let entries = [PAUSED_LOOP, run, change, "(resume 0)"];
            assert_answers(flags, &entries, &format!("0\n{answer}\n"));
        }
    }
}

#[test]
fn a_suspended_thunk_sees_new_definitions() {
    let entries = [
        "(define (bonus) 1) (define (last n) (if (= n 0) (missing) 0))",
        "(define (turn n) (if (< n 0) 0 (+ (last n) (bonus) (turn (- n 1)))))",
        "(define held (list (turn 1000))) (car held)",
        "(define (bonus) 5000) (define (missing) 0) (car held)",
    ];
    assert_answers(&[], &entries, "6000\n");
}

#[test]
fn a_resumed_call_goes_on_with_the_operator_that_it_had_found() {
    let entries = [
        "(define resume #f) (define (inner x) (+ x 1)) (define (outer x) (inner x))",
        "(outer (call/cc (lambda (k) (set! resume k) 1)))",
        "(define (inner x) 0) (resume 2)",
    ];
    assert_answers(&[], &entries, "2\n3\n");
}

#[test]
fn an_operand_is_delayed_once_its_receiver_no_longer_forces_it() {
    let entries = [
        "(define (both a b) (if a (abs b) (abs b))) (define (f) (both (missing) (car '())))",
        "(define held (list (f))) (car held)",
        "(define (abs x) 'unforced) (define (missing) #t) (car held)",
    ];
    assert_answers(&[], &entries, "unforced\n");
}

#[test]
fn a_file_that_is_loaded_again_ties_its_knots_again() {
    let entries = ["(define k (cons 1 k))", "(define k (car 0))", "(define k (cons 2 k))"];
    assert_answers(&[], &[&entries[..], &["(take k 3)"]].concat(), "(2 2 2)\n");
}

#[test]
fn a_suspended_operand_returns_to_the_built_in_that_had_been_found() {
    let entries = [
        "(define (next x) (+ x 1)) (define held (list (next (missing)))) (car held)",
        "(define (missing) 10) (define + -)",
        "(car held)",
    ];
    assert_answers(&[], &entries, "11\n");
}

#[test]
fn a_resumed_call_obeys_a_declaration_that_is_newer_than_its_code() {
    let entries = [
        "(define (pass find make) ((find) (make)))",
        "(define held (list (pass (lambda () (missing)) (lambda () (display '*) 1)))) (car held)",
        "(define (missing) (lambda ((x lazy)) (+ x x)))",
        "(car held)",
    ];
    assert_answers(&[], &entries, "**\n2\n");
}

/// How many notes `entries` get, after a procedure whose pending sums read `step` and `cell`.
fn notes_of_work_done_ahead(flags: &[&str], entries: &[&str]) -> usize {
    let sum = "(define step 1) (define cell (list 0))
        (define (sum n total) (if (= n 0) (list total) (sum (- n 1) (+ total step (car cell)))))";
    let run = converse(&[&["-i"], flags].concat(), [&[sum], entries].concat().join("\n"));
    assert!(!run.errors.contains("error"), "{}", run.errors);
    count_notes(&run.errors)
}

fn count_notes(errors: &str) -> usize {
    errors
        .lines()
        .filter(|line| line.starts_with("note: ") && line.contains("`--ahead off`"))
        .count()
}

#[test]
fn a_change_that_only_the_first_work_allowed_for_gets_a_note() {
    let entries = [
        "(define (count n total) (if (= n 0) (lambda () total) (count (- n 1) (+ total 0))))",
        "(define scale (count 200000 1))",
        "(scale)",
        "(define (scaled n total) (if (= n 0) (list total) (scaled (- n 1) (+ total (scale)))))",
        "(define held (scaled 200000 0))",
        "(define (scale) 2)",
    ];
    assert_eq!(notes_of_work_done_ahead(&[], &entries), 1);
}

#[test]
fn a_change_to_the_counting_of_a_suspended_walker_gets_a_note() {
    let walk = "(define limit 3)
        (define (walk items n) (if (= n limit) (car items) (walk (cdr items) (+ n 1))))";
    let notes = |entries: &[&str]| {
        count_notes(&converse(&["-i"], [&[walk], entries].concat().join("\n")).errors)
    };
    let (held, change) = ("(define held (list (walk (cons 0 (more)) 0)))", "(define limit 5)");
    assert_eq!(notes(&[held, "(car held)", change, "(define limit 6)"]), 1);
    assert_eq!(notes(&[held, "(guard (e (#t 0)) (car held))", change]), 1);
    assert_eq!(notes(&[held, "(car held)", "(define (more) '(1 2 3))", "(car held)"]), 0);
    assert_eq!(notes(&["(walk (cons 0 (more)) 0)", change]), 0);
}

#[test]
fn the_first_entry_that_could_see_work_done_ahead_gets_a_note() {
    let (pile, reset) = ("(define held (sum 200000 0))", "(define (reset!) (set! step 0))");
    for change in ["(define step 2)", "(set! step 2)", "(set-car! cell 1)", "(define + -)"] {
        assert_eq!(notes_of_work_done_ahead(&[], &[pile, change, "(define step 3)"]), 1);
        assert_eq!(notes_of_work_done_ahead(&["--ahead", "off"], &[pile, change]), 0);
    }
    assert_eq!(notes_of_work_done_ahead(&[], &[pile, reset, "(reset!)"]), 1);
    assert_eq!(notes_of_work_done_ahead(&[], &[pile, reset, "(define fresh 1)", "held"]), 0);
    assert_eq!(notes_of_work_done_ahead(&[], &["(sum 200000 0)", "(define step 2)"]), 0);
    assert_eq!(notes_of_work_done_ahead(&[], &[&format!("(begin {pile} (define step 2))")]), 0);
}

#[test]
fn a_delayed_operand_sees_what_later_entries_do() {
    let entries = [
        ID,
        "(define a 1) (define p (list 1)) (define n (id (+ 5 2)))",
        "(define b (id a)) (define q (id (car p)))",
        "(define a 2) (set-car! p 9) (define + -)",
        "(list b q n)",
    ];
    assert_answers(&[], &entries, "(2 9 3)\n");
}

#[test]
fn a_thunk_that_met_an_unbound_name_resumes_once_it_is_defined() {
    let entries =
        [ID, "(define t (id (begin (display 'once) (+ (h) 1))))", "t", "(define (h) 4)", "t"];
    assert_answers(&[], &entries, "once\n5\n");
}

#[test]
fn a_thunk_that_resumes_in_a_replaced_procedure_says_so() {
    let entries = [ID, "(define (f) (car 1))", "(define t (id (f)))", "t", "(define (f) 1)", "t"];
    assert_eq!(assert_answers(&[], &entries, "").matches("an earlier `f`").count(), 1);
}

#[test]
fn the_program_and_the_prompt_share_their_input() {
    assert_answers(&[], &["(read-line)", "(not an entry", "2"], "\"(not an entry\"\n2\n");
}

#[test]
fn the_prompt_opens_after_a_program_that_failed() {
    assert_answers(&["-e", "(define x 5) (car x) (define y 6)"], &["x", "y"], "5\n");
}

#[test]
fn exit_and_quit_leave() {
    assert_eq!(converse(&["-i"], "(exit 9)\n1").status, Some(9));
    assert_answers(&[], &["1", ",quit", "2"], "1\n");
}

#[test]
fn only_what_comes_first_chooses_the_rules() {
    let lazily = "((lambda (x) 'lazy) (car 0))";
    assert_answers(&[], &["; a comment", "#lang sicp", lazily], "");
    assert_answers(&[], &["(import (scheme base))", lazily], "lazy\n");
    assert_contains(&assert_answers(&[], &["1", "#lang sicp", lazily], "1\nlazy\n"), "warning");
}

#[test]
fn load_runs_a_file_as_often_as_it_is_asked() {
    let path = scratch_file("two words.scm", "(define n (+ n 1)) n");
    let names = [path.clone(), format!("\"{path}\""), path.replace(' ', "\\ "), "absent".into()];
    let loads = names.map(|name| format!(",load {name}")).join("\n");
    let errors = assert_answers(&[], &["(define n 0)", &loads, "n"], "1\n2\n3\n3\n");
    assert_contains(&errors, "cannot read absent");
}

#[test]
fn a_command_may_be_cut_short_and_run_over_lines() {
    assert_contains(&assert_answers(&[], &[",ti (+ 1", "2)"], "3\n"), " allocated");
}

#[test]
fn a_wrong_command_is_explained() {
    let errors = assert_answers(&[], &[",what (", ",time", ",quit now", ",t 1", "1"], "1\n");
    for part in ["no command `,what`", "`,time EXPR`", "expected `,quit`", "more than one"] {
        assert_contains(&errors, part);
    }
}

#[test]
fn the_manual_has_every_command_that_help_lists() {
    let help = converse(&["-i"], ",help").output;
    let usages = help.lines().filter(|line| line.starts_with(','));
    let usages = Vec::from_iter(usages.filter_map(|line| line.split("  ").next()));
    assert!(usages.contains(&",load FILE"), "{help}");
    for usage in usages {
        assert_contains(include_str!("../../docs/prompt.md"), &format!("`{usage}`"));
    }
}

#[test]
fn peek_forces_nothing_inside_a_value() {
    let run = converse(&["-i"], "(define p (cons (display 'forced) (* 6 7)))\n,peek p");
    assert_contains(&run.output, "(* 6 7)");
    assert!(!run.output.starts_with("forced"), "{}", run.output);
}

#[test]
fn trace_covers_its_own_entry_only() {
    let entries = ["(define (twice x) (+ x x))", ",trace (twice (* 3 7))", "(twice (* 5 5))"];
    let errors = assert_answers(&[], &entries, "42\n50\n");
    assert_contains(&errors, "(* 3 7)");
    assert!(!errors.contains("(* 5 5)"), "{errors}");
}

#[test]
fn steps_covers_its_own_entry_only_and_leaves_stats_its_short_names() {
    let entries = ["(define (twice x) (+ x x))", ",steps (twice (* 3 7))", "(twice 5)", ",st"];
    let errors = assert_answers(&[], &entries, "42\n10\n");
    assert_contains(&errors, "(+ x x)  where x = (* 3 7)");
    assert_contains(&errors, "allocated");
    assert!(!errors.contains("(+ 5 5)"), "{errors}");
}

#[test]
fn peek_shows_the_programs_own_pairs_as_pairs() {
    let entries = [
        "(define (cons a b) (lambda (pick) (pick a b)))",
        "(define (cdr p) (p (lambda (a b) b)))",
        "(define xs (cons 1 (cons 2 (* 6 7))))",
        "(procedure? (cdr xs))",
        ",peek xs",
    ];
    assert_answers(&[], &entries, "#t\n(1 2 . #<pending (* 6 7)>)\n");
}

#[test]
fn graph_draws_a_value_and_stats_sums_up() {
    let picture = scratch_file("prompt.dot", "");
    let run = converse(&["-i", "--graph", &picture], ",graph (list 'drawn)\n,stats");
    assert_contains(&run.errors, &picture);
    assert_contains(&run.errors, "allocated");
    assert_contains(&std::fs::read_to_string(picture).unwrap(), "drawn");
}

#[test]
fn a_transcript_reads_as_the_book_does() {
    let program = "(define (try a b)\n  (if (= a 0) 1 b))\n(try 0 (/ 1 0))";
    let expected = "
;;; L-Eval input:
(define (try a b)
  (if (= a 0) 1 b))

;;; L-Eval value:
ok

;;; L-Eval input:
(try 0 (/ 1 0))

;;; L-Eval value:
1
";
    assert_eq!(converse(&["--transcript"], program).output, expected);
    assert_eq!(converse(&["--transcript", "-e", program], "'unread").output, expected);
}

#[cfg(target_os = "linux")]
mod terminal {
    use std::fs::File;
    use std::io::{Read, Write};
    use std::os::fd::OwnedFd;
    use std::process::Child;
    use std::sync::mpsc::{Receiver, channel};

    use rustix::process::{Pid, Signal, kill_process};
    use rustix::pty::{self, OpenptFlags};

    use super::*;
    use crate::session::PATIENCE;

    /// What the line editor sends as it starts on an entry.
    const READY: &str = "\x1b[?2004h";

    struct Terminal {
        child: Child,
        keyboard: File,
        /// The child's end.
        device: OwnedFd,
        screen: Receiver<u8>,
    }

    impl Terminal {
        fn open(history: &str) -> Terminal {
            let terminal = Terminal::of_kind("xterm", history);
            terminal.until(READY);
            terminal
        }

        fn of_kind(kind: &str, history: &str) -> Terminal {
            let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
            let keyboard = File::from(pty::openpt(flags).unwrap());
            pty::unlockpt(&keyboard).unwrap();
            let device = || pty::ioctl_tiocgptpeer(&keyboard, flags).unwrap();
            let mut command = crate::support::reduce();
            command.env("TERM", kind).env("REDUCE_HISTORY", history);
            let child = command.stdin(device()).stdout(device()).stderr(device()).spawn().unwrap();
            let device = device();
            let (sender, screen) = channel();
            let bytes = std::io::BufReader::new(keyboard.try_clone().unwrap()).bytes();
            std::thread::spawn(move || {
                bytes.map_while(Result::ok).try_for_each(|byte| sender.send(byte))
            });
            Terminal { child, keyboard, device, screen }
        }

        #[track_caller]
        fn until(&self, text: &str) -> String {
            let mut seen = Vec::new();
            while !seen.ends_with(text.as_bytes()) {
                let Ok(byte) = self.screen.recv_timeout(PATIENCE) else {
                    panic!("no {text:?} in {:?}", String::from_utf8_lossy(&seen));
                };
                seen.push(byte);
            }
            String::from_utf8_lossy(&seen).into_owned()
        }

        fn press(&mut self, keys: &str) {
            self.keyboard.write_all(keys.as_bytes()).unwrap();
        }

        /// What appears until the next prompt.
        #[track_caller]
        fn enter(&mut self, keys: &str) -> String {
            self.press(&format!("{keys}\r"));
            self.until(READY)
        }
    }

    impl Drop for Terminal {
        fn drop(&mut self) {
            let _ = self.child.kill().and_then(|()| self.child.wait());
        }
    }

    #[test]
    fn entries_are_indented_completed_and_remembered() {
        let history = scratch_file("history", "");
        let mut terminal = Terminal::open(&history);
        terminal.enter("(define (quadruple x)\r(* 4 x))");
        assert_contains(&terminal.enter("(quadr\t 111)"), "444");
        assert_contains(&std::fs::read_to_string(&history).unwrap(), "x)\\n    (* 4 x))");
        terminal.enter("(* 111 7)");
        assert_contains(&Terminal::open(&history).enter("\x1b[A"), "777");
    }

    #[test]
    fn control_c_drops_the_entry_on_a_terminal_that_cannot_edit() {
        let history = scratch_file("plain history", "");
        let mut terminal = Terminal::of_kind("dumb", &history);
        terminal.until("> ");
        terminal.press("(define x 111) (list\r");
        // This is not the child's controlling terminal, so Ctrl-C would send no signal and drop no
        // input. The test waits until the child has read everything, and sends the signal itself.
        terminal.until("(list\r\n");
        while rustix::io::ioctl_fionread(&terminal.device).unwrap() > 0 {
            std::thread::yield_now();
        }
        for _ in 0..3 {
            kill_process(Pid::from_child(&terminal.child), Signal::INT).unwrap();
            terminal.until("> ");
        }
        terminal.press("(* 111\r3) x\r");
        let answer = terminal.until("unbound variable `x`");
        assert_contains(&answer, "333");
        assert_contains(&std::fs::read_to_string(&history).unwrap(), "(* 111");
        terminal.press("\x04");
        assert!(terminal.child.wait().unwrap().success());
    }

    #[test]
    fn enter_takes_one_step_of_a_walk() {
        let mut terminal = Terminal::open("");
        assert!(!terminal.enter(",walk (iterate 1+ 110)").contains("element 1"));
        assert_contains(&terminal.enter(""), "element 1: 111");
        assert_contains(&terminal.enter("(display \"partial\") (car 1)"), "partial\r\nerror");
        assert!(!terminal.enter("").contains("element"));
        assert_contains(&terminal.enter(",walk"), "element 2: 112");
    }

    #[test]
    fn a_pasted_program_runs_whole() {
        let pasted = "\x1b[200~(define (f x)\r\t(* x 3))\r(f 111)\r(f 222)\r\x1b[201~";
        assert_contains(&Terminal::open("").enter(pasted), "333\r\n666");
    }

    #[test]
    fn a_list_appears_as_it_is_computed_and_control_c_comes_back() {
        let mut terminal = Terminal::open("");
        terminal.enter("(define xs (list (* 111 2) (let spin () (spin))))");
        terminal.press("xs\r");
        terminal.until("(222");
        kill_process(Pid::from_child(&terminal.child), Signal::INT).unwrap();
        assert_contains(&terminal.until(READY), "interrupted");
        assert_contains(&terminal.enter("(+ (car xs) 111)"), "333");
        terminal.press("\x04");
        assert!(terminal.child.wait().unwrap().success());
    }
}

#[test]
fn a_pile_does_not_read_early_a_variable_that_has_been_assigned() {
    let entries = "(define step 0) (set! step 1)
        (define (count n total) (if (= n 0) (list total) (count (- n 1) (+ total step))))
        (define piled (count 300000 0))\n(set! step 2)\n(car piled)\n";
    assert_contains(&converse(&["-i"], entries).output, "600000");
}

#[test]
fn private_state_is_run_ahead_until_an_entry_shares_it() {
    let entries = [
        "(define (bump! v) (vector-set! v 0 (+ (vector-ref v 0) 1)) (vector-ref v 0))",
        "(define (step v) (let ((w (vector-copy v))) (bump! w) w))",
        "(define (run n v) (if (= n 0) v (run (- n 1) (step v))))",
        "(define (two v) (let ((a (bump! v)) (b (bump! v))) (list b a)))",
    ];
    let long = [&entries[..3], &["(run 1500000 (vector 0))"]].concat();
    assert_answers(&["--max-heap", "32M"], &long, "#(1500000)\n");
    let shared = [&entries[..3], &["(run 2 (vector 0))", entries[3], "(two (vector 0))"]].concat();
    assert_answers(&["--ahead", "always"], &shared, "#(2)\n(1 2)\n");
}
