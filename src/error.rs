//! What went wrong and where, before it is rendered for people.

use crate::source::Span;

/// Why an evaluation stopped.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An error in the program or its text.
    Program,
    /// A file that was named to the engine could not be read.
    Unreadable,
    /// The heap, the stack, nesting or size went past its limit.
    Limit,
    /// The host interrupted the program.
    Interrupted,
    /// The program called `exit` with this status.
    Exit(u8),
    /// The reader of the program's output has gone.
    PipeClosed,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub kind: ErrorKind,
    pub message: String,
    /// Places with a word on each, which may be empty. The first is where it happened.
    pub labels: Vec<(Span, String)>,
    /// What else was going on.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Vec<String>,
}

impl Problem {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Problem {
        Problem { kind, message: message.into(), labels: vec![], notes: vec![], help: vec![] }
    }

    /// An error in the program at `span`.
    pub fn at(span: Span, message: impl Into<String>) -> Problem {
        Problem::new(ErrorKind::Program, message).label(span, "")
    }

    /// Something to tell of a program that goes on all the same.
    pub fn warning(message: impl Into<String>) -> Problem {
        Problem::new(ErrorKind::Program, message)
    }

    /// Puts the name of a file before the message.
    pub fn about(self, name: &str) -> Problem {
        Problem { message: format!("{name}: {}", self.message), ..self }
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Problem {
        self.labels.push((span, text.into()));
        self
    }

    /// This went wrong after a run with that `result`, whose own error comes first if it has one.
    pub fn add_to<T>(self, result: &mut Result<T, Problem>) {
        match result {
            Err(problem) if !matches!(problem.kind, ErrorKind::Exit(_) | ErrorKind::PipeClosed) => {
                problem.help.push(self.message)
            }
            _ => *result = Err(self),
        }
    }

    pub fn help(mut self, text: impl Into<String>) -> Problem {
        self.help.push(text.into());
        self
    }
}
