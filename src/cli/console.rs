//! Standard error, where everything goes that is not the program's own output.

use std::io::IsTerminal;

use crate::diagnostic;
use crate::engine::Engine;
use crate::error::{ErrorKind, Problem};
use crate::source::Sources;

pub fn say(text: &str) {
    diagnostic::tell(&format!("{text}\n"));
}

pub fn warn(warning: &Problem, sources: &Sources) {
    say(&diagnostic::render_warning(warning, sources));
}

/// Warns of something that has no place in a program.
pub fn caution(message: &str) {
    warn(&Problem::warning(message), &Sources::default());
}

/// Tells of a problem that has no place in a program.
pub fn complain(problem: &Problem) {
    say(&diagnostic::render(problem, &Sources::default()));
}

/// On a terminal, starts a new line after unfinished output or after the echoed `^C`.
pub fn end_line(engine: &mut Engine, problem: Option<&Problem>) {
    let is_mid_line = !engine.machine.context.ports.at_line_start();
    let is_interrupted = problem.is_some_and(|problem| problem.kind == ErrorKind::Interrupted);
    if is_mid_line && std::io::stdout().is_terminal() {
        let _ = engine.fresh_line();
    } else if is_interrupted && std::io::stderr().is_terminal() {
        say("");
    }
}

/// Prints why an evaluation stopped, unless that was `exit` or a closed pipe.
pub fn report(engine: &Engine, problem: &Problem) {
    if matches!(problem.kind, ErrorKind::Exit(_) | ErrorKind::PipeClosed) {
        return;
    }
    say(&diagnostic::render(problem, &engine.program.files.sources));
}
