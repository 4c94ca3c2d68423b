//! The expression under evaluation, read back from the machine.
//!
//! Nothing here evaluates. `frames` reads the stack, where each waiting frame is an expression with
//! a hole; `code` writes an expression with its variables' values in their places; `nodes` does the
//! same for the heap; `sharing` finds what is shared, `scopes` what could be captured, `quoting` what
//! may be quoted, and `line` prints the whole. `choice` says in words which way a conditional
//! goes.

mod choice;
mod code;
mod frames;
mod innermost;
mod line;
mod names;
mod nodes;
mod quoting;
mod scopes;
mod sharing;

pub use choice::choice;
pub use frames::{Innermost, State};
pub use innermost::{
    innermost_focus, innermost_form, innermost_operands, innermost_variables, nearest_place,
    program_call,
};
pub use line::Line;
pub use names::Names;
pub use nodes::{atom, built_in_work, is_legible, is_node, is_programs_data};
use reduce_runtime::Value;

use crate::core::{Name, Variable};
use crate::tools::words;

const ELLIPSIS: &str = "…";
const WORD_ROOM: usize = 60;
/// The room for one string, number or quotation.
const DATUM_ROOM: usize = 800;

#[derive(Clone, Debug)]
pub enum Term {
    /// A keyword, a global or a constant.
    Word(String),
    /// A local variable that has no value to put in its place.
    Variable(Variable),
    /// A form, with the variables that it binds.
    Scope(Vec<Variable>, Box<Term>),
    /// Something in a register or a field, and the variable that it was read through.
    Value(Value, Option<Name>),
    List(Vec<Term>),
    /// A pair that has been made, unlike a call of `cons`.
    Pair(Spine, Box<[Term; 2]>),
    /// A part that is under evaluation.
    Active(Box<Active>),
    /// The part that the machine is at.
    Redex(Box<Term>),
}

/// What a pair is a cell of.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Spine {
    List,
    /// The second half is what the cell's promise holds, and not the promise.
    Stream,
}

impl Spine {
    fn constructor(self) -> &'static str {
        match self {
            Spine::List => "cons",
            Spine::Stream => "cons-stream",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Active {
    pub term: Term,
    /// The procedure whose body this term is, if it is a whole body.
    pub procedure: Option<Name>,
    /// Values that the frames of a built-in hold, which the term shows only as `…`.
    pub held: Vec<Value>,
}

impl Term {
    pub fn word(text: &str) -> Term {
        Term::Word(text.into())
    }

    fn form(keyword: &str, rest: impl IntoIterator<Item = Term>) -> Term {
        Term::List(std::iter::once(Term::word(keyword)).chain(rest).collect())
    }

    fn active(self, procedure: Option<Name>) -> Term {
        Term::Active(Box::new(Active { term: self, procedure, held: Vec::new() }))
    }

    fn redex(self) -> Term {
        Term::Redex(Box::new(self))
    }

    pub fn is_under_way(&self) -> bool {
        match self {
            Term::Active(_) | Term::Redex(_) => true,
            Term::List(parts) => parts.iter().any(Term::is_under_way),
            Term::Scope(_, form) => form.is_under_way(),
            _ => false,
        }
    }

    /// On one line, with each value as `show` writes it.
    pub fn flat(&self, show: &mut impl FnMut(Value, Option<&Name>) -> String) -> String {
        let mut joined =
            |parts: &[Term]| Vec::from_iter(parts.iter().map(|part| part.flat(show))).join(" ");
        match self {
            Term::Word(word) => word.clone(),
            Term::List(parts) => format!("({})", joined(parts)),
            Term::Variable(variable) => words::clipped(variable.name(), WORD_ROOM),
            Term::Pair(spine, halves) => {
                format!("({} {})", spine.constructor(), joined(&halves[..]))
            }
            Term::Value(value, name) => show(*value, name.as_ref()),
            Term::Active(active) => active.term.flat(show),
            Term::Redex(term) | Term::Scope(_, term) => term.flat(show),
        }
    }
}
