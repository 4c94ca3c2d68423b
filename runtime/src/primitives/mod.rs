//! Primitives: procedures written in Rust, one file to a family.
//!
//! A primitive receives its operands forced, though what they hold may still be thunks. It never
//! forces, never calls back into Scheme and never sees a collection.

/// A pure primitive of one operand.
macro_rules! unary {
    ($name:literal, |$context:pat_param, $value:ident| $body:expr) => {
        Primitive::new($name, 1, |$context, operands| {
            let $value = operands[0];
            $body
        })
        .pure()
    };
}

/// A pure test of one operand.
macro_rules! predicate {
    ($name:literal, |$context:pat_param, $value:ident| $body:expr) => {
        unary!($name, |$context, $value| Ok(Value::boolean($body)))
    };
}

mod characters;
mod equivalence;
mod errors;
mod numbers;
mod operands;
mod pairs;
mod ports;
mod printing;
mod promises;
mod records;
mod sequences;
mod strings;
mod symbols;
mod system;
mod tables;

pub use operands::MAX_LENGTH;

use crate::context::Context;
use crate::fault::Outcome;
use crate::heap::Value;

/// Every family. A name that starts with `%` is visible to the library alone.
const FAMILIES: &[&[Primitive]] = &[
    characters::PRIMITIVES,
    equivalence::PRIMITIVES,
    errors::PRIMITIVES,
    numbers::PRIMITIVES,
    pairs::PRIMITIVES,
    ports::PRIMITIVES,
    printing::PRIMITIVES,
    promises::PRIMITIVES,
    records::PRIMITIVES,
    sequences::PRIMITIVES,
    strings::PRIMITIVES,
    symbols::PRIMITIVES,
    system::PRIMITIVES,
    tables::PRIMITIVES,
];

pub type Function = fn(&mut Context, &[Value]) -> Outcome;

/// A kind of data that a program may or may not ever change.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Store {
    Cars,
    Cdrs,
    Vectors,
    Strings,
    Bytevectors,
}

/// Whether a primitive may run before the program asks for its result.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Ahead {
    Never,
    /// It has no effect, and reads nothing that can change.
    Always,
    /// It has no effect, and may run if the program never changes these.
    Reading(&'static [Store]),
}

#[derive(Debug)]
pub struct Primitive {
    pub name: &'static str,
    pub least: usize,
    /// `None` if there is no most.
    pub most: Option<usize>,
    pub ahead: Ahead,
    /// Called only with a number of operands in range.
    pub function: Function,
}

impl Primitive {
    /// A primitive of exactly `count` operands that never runs ahead.
    pub const fn new(name: &'static str, count: usize, function: Function) -> Primitive {
        Primitive { name, least: count, most: Some(count), ahead: Ahead::Never, function }
    }

    pub const fn up_to(self, most: usize) -> Primitive {
        Primitive { most: Some(most), ..self }
    }

    pub const fn or_more(self) -> Primitive {
        Primitive { most: None, ..self }
    }

    pub const fn pure(self) -> Primitive {
        Primitive { ahead: Ahead::Always, ..self }
    }

    pub const fn reading(self, stores: &'static [Store]) -> Primitive {
        Primitive { ahead: Ahead::Reading(stores), ..self }
    }

    pub fn accepts(&self, count: usize) -> bool {
        self.least <= count && self.most.is_none_or(|most| count <= most)
    }
}

pub fn all() -> impl Iterator<Item = &'static Primitive> {
    FAMILIES.iter().copied().flatten()
}

pub fn find(name: &str) -> Option<&'static Primitive> {
    all().find(|primitive| primitive.name == name)
}
