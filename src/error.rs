//! What went wrong and where, before it is rendered for people.

use reduce_runtime::context::Context;
use reduce_runtime::{Fault, FaultKind, describe};

use crate::source::Span;

const HEAP_LIMIT: &str = "out of memory: the heap has reached its limit";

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

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Severity {
    Error,
    /// The program goes on all the same.
    Warning,
    /// It only tells the user something, and asks for no change in the program.
    Note,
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
    pub severity: Severity,
}

impl Problem {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Problem {
        let (labels, notes, help) = Default::default();
        Problem { kind, message: message.into(), labels, notes, help, severity: Severity::Error }
    }

    /// What `fault` says by itself. `advise::diagnose` adds what the stopped machine can tell.
    pub fn of_fault(context: &Context, fault: &Fault) -> Problem {
        let kind = match fault.kind {
            FaultKind::HeapLimit => {
                return Problem::new(ErrorKind::Limit, HEAP_LIMIT).help(
                    "`--max-heap` sets the limit, which has to hold two copies of the live data",
                );
            }
            FaultKind::Unbound(_)
            | FaultKind::Error
            | FaultKind::File
            | FaultKind::Read
            | FaultKind::NotAProcedure
            | FaultKind::OperandCount(_)
            | FaultKind::Uncaught => ErrorKind::Program,
            FaultKind::SizeLimit
            | FaultKind::OverBudget
            | FaultKind::EarlyDraw
            | FaultKind::Premature
            | FaultKind::RecursionLimit => ErrorKind::Limit,
            FaultKind::Interrupted => ErrorKind::Interrupted,
            FaultKind::Exit(status) => ErrorKind::Exit(status),
            FaultKind::PipeClosed => ErrorKind::PipeClosed,
        };
        let irritants = fault.irritants.iter().map(|&each| describe(context, each));
        Problem::new(kind, irritants.fold(fault.message.clone(), |text, each| text + " " + &each))
    }

    pub fn is_heap_limit(&self) -> bool {
        self.kind == ErrorKind::Limit && self.message == HEAP_LIMIT
    }

    /// An error in the program at `span`.
    pub fn at(span: Span, message: impl Into<String>) -> Problem {
        Problem::new(ErrorKind::Program, message).label(span, "")
    }

    pub fn warning(message: impl Into<String>) -> Problem {
        Problem { severity: Severity::Warning, ..Problem::new(ErrorKind::Program, message) }
    }

    /// Puts the name of a file before the message.
    pub fn about(self, name: &str) -> Problem {
        Problem { message: format!("{name}: {}", self.message), ..self }
    }

    pub fn note(message: impl Into<String>) -> Problem {
        Problem { severity: Severity::Note, ..Problem::warning(message) }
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
