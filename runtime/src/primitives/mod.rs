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

/// A `FastPath::Call`, from an expression that is `None` where it does not apply.
macro_rules! quick {
    (|$only:ident| $body:expr) => {
        quick!(1, $only, _, $body)
    };
    (|$first:ident, $second:ident| $body:expr) => {
        quick!(2, $first, $second, $body)
    };
    ($operands:literal, $first:pat_param, $second:pat_param, $body:expr) => {{
        fn attempt($first: Value, $second: Value) -> Option<Value> {
            $body
        }
        extern "C" fn function(first: Value, second: Value) -> Value {
            attempt(first, second).unwrap_or(Value::UNBOUND)
        }
        FastPath::Call($crate::code::fast_path::Quick { operands: $operands, function })
    }};
}

mod ahead;
mod characters;
mod equivalence;
mod errors;
mod numbers;
mod operands;
mod pairs;
mod ports;
mod printing;
mod promises;
mod racket;
mod records;
mod regexps;
mod sequences;
mod strings;
mod symbols;
mod system;
mod tables;

use std::sync::LazyLock;

pub use racket::in_racket;
use rustc_hash::FxHashMap;

use crate::code::{Acts, FastPath, Key, Model, Primitive, Stores};

/// Every family. A name that starts with `%` is visible to the library alone.
const FAMILIES: &[&[Primitive]] = &[
    ahead::PRIMITIVES,
    characters::PRIMITIVES,
    equivalence::PRIMITIVES,
    errors::PRIMITIVES,
    numbers::PRIMITIVES,
    pairs::PRIMITIVES,
    ports::PRIMITIVES,
    printing::PRIMITIVES,
    promises::PRIMITIVES,
    records::PRIMITIVES,
    regexps::PRIMITIVES,
    sequences::PRIMITIVES,
    strings::PRIMITIVES,
    symbols::PRIMITIVES,
    system::PRIMITIVES,
    tables::PRIMITIVES,
];

pub fn all() -> impl Iterator<Item = &'static Primitive> {
    FAMILIES.iter().copied().flatten()
}

pub fn find(name: &str) -> Option<&'static Primitive> {
    static BY_NAME: LazyLock<FxHashMap<&str, &Primitive>> =
        LazyLock::new(|| all().map(|primitive| (primitive.name, primitive)).collect());
    BY_NAME.get(name).copied()
}
