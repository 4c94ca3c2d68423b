//! The expression under evaluation, read back from the machine.
//!
//! Nothing here evaluates. `frames` reads the stack, where each waiting frame is an expression with
//! a hole; `code` writes an expression with its variables' values in their places; `nodes` does the
//! same for the heap; and `line` finds what is shared, names it and prints the whole.

mod code;
mod frames;
mod line;
mod nodes;

pub use frames::{
    Innermost, State, innermost_focus, innermost_variables, nearest_place, program_call,
};
pub use line::{Line, Names};
pub use nodes::{atom, built_in_work, is_legible, is_node, is_programs_data};
use reduce_runtime::Value;

use crate::core::Name;

const ELLIPSIS: &str = "…";

#[derive(Clone, Debug)]
pub enum Term {
    Word(String),
    /// Something in a register or a field, and the variable that it was read through.
    Value(Value, Option<Name>),
    List(Vec<Term>),
    /// A pair that has been made, unlike a call of `cons`.
    Pair(Box<[Term; 2]>),
    /// A part that is under evaluation.
    Active(Box<Active>),
    /// The part that the machine is at.
    Redex(Box<Term>),
}

#[derive(Clone, Debug)]
pub struct Active {
    pub term: Term,
    /// The procedure whose body this term is, if it is a whole body.
    pub procedure: Option<Name>,
    /// Values that the frames of a built-in hold, which the term shows only as `…`.
    pub held: Vec<(Option<Name>, Value)>,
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
            Term::Pair(halves) => format!("(cons {})", joined(&halves[..])),
            Term::Value(value, name) => show(*value, name.as_ref()),
            Term::Active(active) => active.term.flat(show),
            Term::Redex(term) => term.flat(show),
        }
    }
}
