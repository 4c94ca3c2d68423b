//! The public error. Its text is rendered when it is made, so it can outlive its engine.

use std::fmt;

use crate::diagnostic;
use crate::error::{ErrorKind, Problem};
use crate::source::Sources;

/// Why an evaluation stopped. The engine can be used again after any error.
///
/// ```
/// use reduce::{Engine, ErrorKind, Options};
///
/// let error = Engine::new(Options::default())?.eval("(car 5)").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Program);
/// assert_eq!(error.to_string(), "text:1:1: car: expected a pair, got 5");
/// assert!(error.report().contains("1 | (car 5)"));
/// # Ok::<(), reduce::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    summary: String,
    report: String,
}

impl Error {
    pub(super) fn new(problem: &Problem, sources: &Sources) -> Error {
        let message = match problem.kind {
            ErrorKind::Exit(status) => format!("the program exited with status {status}"),
            _ => problem.message.clone(),
        };
        let problem = Problem { message, ..problem.clone() };
        let report = diagnostic::render(&problem, sources);
        Error {
            kind: problem.kind,
            summary: diagnostic::summary(&problem, sources),
            report: anstream::adapter::strip_str(&report).to_string(),
        }
    }

    /// What sort of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The error as the `reduce` command shows it, with source lines and advice, without colour.
    /// Its wording may change from one version to the next.
    pub fn report(&self) -> &str {
        &self.report
    }
}

/// The place, if there is one, and the message.
impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.summary)
    }
}

impl std::error::Error for Error {}
