//! Standard error, where everything goes that is not the program's own output.

use std::io::{self, IsTerminal};

use reduce_runtime::platform::stream;

use crate::diagnostic;
use crate::engine::Engine;
use crate::error::{ErrorKind, Problem};
use crate::source::Sources;

pub fn say(text: &str) {
    diagnostic::tell(&format!("{text}\n"));
}

pub fn warn(warning: &Problem, sources: &Sources) {
    diagnostic::report(warning, sources);
}

/// Warns of something that has no place in a program.
pub fn caution(message: &str) {
    warn(&Problem::warning(message), &Sources::default());
}

/// Tells of a problem that has no place in a program.
pub fn complain(problem: &Problem) {
    diagnostic::report(problem, &Sources::default());
}

/// `exit` and a closed pipe stop an evaluation with no message.
fn is_reported(problem: &Problem) -> bool {
    !matches!(problem.kind, ErrorKind::Exit(_) | ErrorKind::PipeClosed)
}

/// Ends an unfinished line of output, or the echoed `^C`, where the shell's prompt or the report of
/// `problem` would follow it. Output that goes to a file or a pipe of its own is left as it is.
pub fn end_line(engine: &mut Engine, problem: Option<&Problem>) {
    let is_mid_line = !engine.ports().at_line_start();
    let will_report = problem.is_some_and(is_reported);
    let is_interrupted = problem.is_some_and(|problem| problem.kind == ErrorKind::Interrupted);
    if is_mid_line && (io::stdout().is_terminal() || will_report && stream::outputs_are_joined()) {
        let _ = engine.fresh_line();
    } else if (is_interrupted || is_mid_line && will_report) && io::stderr().is_terminal() {
        // The output may be on its way to this terminal, through `tee` or the like.
        say("");
    } else if will_report {
        let _ = engine.ports().end_error_line();
    }
}

/// Prints why an evaluation stopped.
pub fn report(engine: &Engine, problem: &Problem) {
    if is_reported(problem) {
        diagnostic::report(problem, &engine.program.files.sources);
    }
}
