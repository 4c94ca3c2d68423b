//! Where an instruction of traced code stands in its expression, and which registers hold the rest.
//! With that, a frame can be read back as Scheme.

use reduce_runtime::Site;
use reduce_runtime::code::Operand;

use crate::core::{Expression, Variable};

/// An expression that is under way.
#[derive(Clone)]
pub struct Level {
    pub expression: Expression,
    /// Its parts that have their results, and where those are.
    pub done: Vec<(Expression, Operand)>,
}

/// The operands of a procedure whose body has not begun.
#[derive(Clone)]
pub struct Entry {
    pub clause: usize,
    pub operands: Vec<Operand>,
    /// The one that is being forced, because its parameter is strict.
    pub awaited: Option<usize>,
}

impl Entry {
    /// Where the procedure itself is.
    pub const PROCEDURE: Operand = Operand::Register(0);
}

pub struct Focus {
    pub site: Site,
    pub entry: Option<Entry>,
    /// From the whole body inwards.
    pub path: Vec<Level>,
    /// Where each variable's value, box or placeholder is.
    pub variables: Vec<(Variable, Operand)>,
    /// Whether all that is left to do is to return the result of the innermost level.
    pub is_last: bool,
}
