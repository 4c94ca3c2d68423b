//! The strict habits that abstract interpretation can find, and the words for them.

use crate::core::Name;
use crate::error::Problem;
use crate::source::{Sources, Span};

pub const HINT: &str = "this program changes variables or data, and its operands are delayed; \
    if it was written for an ordinary Scheme, run it with `--strategy value`";

const OFFER: &str = "if this program was written for an ordinary Scheme, run it with \
    `--strategy value`; `--strategy need` keeps it lazy, with no warning";

/// What takes a delayed operand, which decides how to have it evaluated at once.
#[derive(Clone)]
pub enum Receiver {
    Binding(Name),
    Parameter(Name),
    /// A built-in procedure, or a rest list.
    Data,
    /// The operand is the library's own: a part of the list that a call returned.
    Library,
}

/// What a delayed operand reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    State,
    Clock,
    Input,
}

pub enum Habit {
    /// `operand` does its `read` after a `change` that, by value, would have come later.
    LateRead { operand: Span, receiver: Receiver, subject: Subject, read: Span, change: Span },
    /// The list that `maker` makes has effects in it, and is the value of `statement`.
    ListForEffect { statement: Span, maker: Span, is_printed: bool },
    /// `operand` takes input, and its `receiver` is never used.
    UnusedRead { operand: Span, receiver: Receiver },
}

impl Habit {
    /// What has to be rewritten. No place is warned of twice.
    pub fn place(&self) -> Span {
        match *self {
            Habit::LateRead { operand, .. } | Habit::UnusedRead { operand, .. } => operand,
            Habit::ListForEffect { maker, .. } => maker,
        }
    }

    pub fn warning(&self, sources: &Sources) -> Problem {
        let text = sources.quotation(self.place());
        let warning = match *self {
            Habit::LateRead { operand, ref receiver, subject, read, change } => {
                late_read(&text, subject, [operand, read, change]).help(cure(&text, receiver))
            }
            Habit::ListForEffect { statement, maker, is_printed } => {
                list_for_effect(&text, [maker, statement], is_printed)
            }
            Habit::UnusedRead { operand, ref receiver } => Problem::warning(format!(
                "`{text}` never takes its input, because its value is never used"
            ))
            .label(operand, "this is delayed, and nothing forces it")
            .help(cure(&text, receiver)),
        };
        warning.help(OFFER)
    }
}

fn late_read(text: &str, subject: Subject, [operand, read, change]: [Span; 3]) -> Problem {
    let (what, later) = match subject {
        Subject::State => ("what it reads changes before it is forced", "this change comes first"),
        Subject::Clock => ("it reads the clock too late", "this reading comes first"),
        Subject::Input => ("it takes its input out of turn", "this takes input first"),
    };
    let mut warning = Problem::warning(format!("`{text}` is delayed, and {what}"))
        .label(operand, "this is delayed");
    if read.is_visible() && read != change && !operand.contains(read) {
        warning = warning.label(read, "it reads here");
    }
    warning.label(change, later)
}

fn cure(text: &str, receiver: &Receiver) -> String {
    match receiver {
        Receiver::Binding(name) => {
            format!("to evaluate it at once, write the binding as `(({name} strict) {text})`")
        }
        Receiver::Parameter(name) => {
            format!("to evaluate it at once, declare the parameter `{name}` as `({name} strict)`")
        }
        Receiver::Data => {
            format!("to evaluate it at once, bind it first: `(let (((now strict) {text})) ...)`")
        }
        Receiver::Library => format!("to evaluate all of it at once, write `(!! {text})`"),
    }
}

fn list_for_effect(text: &str, [maker, statement]: [Span; 2], is_printed: bool) -> Problem {
    let (fate, label) = match is_printed {
        true => ("happen only as it is printed", "and is only printed"),
        false => ("never happen", "and is dropped here"),
    };
    let warning = Problem::warning(format!("`{text}` makes a lazy list, whose effects {fate}"));
    let warning = match statement.is_visible() && statement != maker {
        true => warning.label(maker, "this list is lazy").label(statement, label),
        false => warning.label(maker, format!("this list is lazy, {label}")),
    };
    warning.help("to call a procedure on each element for its effects, use `for-each`")
}
