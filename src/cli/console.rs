//! Standard error, where everything goes that is not the program's own output.

use std::io::{IsTerminal, Write};

use crate::diagnostic;
use crate::engine::Engine;
use crate::error::{ErrorKind, Problem};
use crate::source::Sources;

/// Writes a line, in colour only for a terminal that wants it. If standard error has gone, there
/// is nobody to tell.
pub fn say(text: &str) {
    let _ = anstream::stderr().write_all(format!("{text}\n").as_bytes());
}

pub fn warn(message: &str) {
    say(&diagnostic::render_warning(message));
}

/// Tells of a problem that has no place in a program.
pub fn complain(problem: &Problem) {
    say(&diagnostic::render(problem, &Sources::default()));
}

/// Tells why an evaluation stopped, unless it was asked to.
pub fn report(engine: &Engine, problem: &Problem) {
    if matches!(problem.kind, ErrorKind::Exit(_) | ErrorKind::PipeClosed) {
        return;
    }
    // A terminal has echoed `^C`, or shows the program's unfinished line.
    let is_mid_line = problem.kind == ErrorKind::Interrupted
        || std::io::stdout().is_terminal() && !engine.world.machine.context.ports.at_line_start();
    if is_mid_line && std::io::stderr().is_terminal() {
        say("");
    }
    say(&diagnostic::render(problem, &engine.world.files.sources));
}
