//! Which pairs are written with a quote, as in `'(1 2)`.
//!
//! A quotation is a copy, which is the same as the original only to a program that cannot tell them
//! apart. `(begin (set-car! '(1) 2) '(1))` does not give `(2)`. So where a program changes pairs or
//! compares them with `eq?`, a pair that a line mentions twice is no part of a larger quotation, and
//! has a `where`.

use reduce_runtime::Value;
use reduce_runtime::code::Stores;
use rustc_hash::FxHashSet;

use super::DATUM_ROOM;
use super::nodes::is_node;
use crate::core::Global;
use crate::inspector::Inspector;
use crate::tools::stepper::peek::{Numbers, peek};

const MAX_PAIRS: usize = 48;
const COMPARISONS: [&str; 2] = ["eq?", "eqv?"];

#[derive(Default)]
pub struct Quoting {
    /// Whether the program can tell a pair from its copy.
    has_identity: bool,
    /// The pairs that the line has mentioned so far.
    met: FxHashSet<Value>,
    /// The pairs that an earlier reading of the line has met twice, and those that this one has.
    shared: FxHashSet<Value>,
    met_again: FxHashSet<Value>,
}

impl Quoting {
    /// The value of each of the `globals` counts as mentioned once already, by its name.
    pub fn new(inspector: Inspector, globals: impl Iterator<Item = Value>) -> Quoting {
        let is_mentioned = |name| inspector.globals.get(&Global::of_program(name)).is_some();
        let has_identity =
            inspector.future.can_mutate(Stores::PAIRS) || COMPARISONS.into_iter().any(is_mentioned);
        Quoting { has_identity, met: globals.collect(), ..Quoting::default() }
    }

    /// Whether this reading has quoted a pair twice, so that the line must be read again.
    pub fn has_copied(&self) -> bool {
        !self.met_again.is_subset(&self.shared)
    }

    /// Takes over what an `earlier` reading of the line has found to be shared.
    pub fn after(self, earlier: Quoting) -> Quoting {
        Quoting { shared: &earlier.shared | &earlier.met_again, ..self }
    }

    pub fn is_shared(&self, pair: Value) -> bool {
        self.shared.contains(&pair)
    }

    /// The quotation of `pair`, if it is a small tree of built-in pairs and atoms, with nothing left
    /// to evaluate and no shared pair inside.
    pub fn quotation(&mut self, inspector: Inspector, pair: Value) -> Option<String> {
        let halves = inspector.heap().pair(pair)?;
        let room = &mut { MAX_PAIRS - 1 };
        if !<[Value; 2]>::from(halves).iter().all(|&half| self.fits(inspector, half, room)) {
            return None;
        }
        if self.has_identity {
            self.meet(inspector, pair);
        }
        Some(format!("'{}", peek(inspector, pair, &Numbers::default(), DATUM_ROOM)))
    }

    fn fits(&self, inspector: Inspector, value: Value, room: &mut usize) -> bool {
        let Some((head, tail)) = inspector.heap().pair(value) else {
            return !is_node(inspector, value) && !value.is_procedure();
        };
        *room > 0 && !self.is_shared(value) && {
            *room -= 1;
            self.fits(inspector, head, room) && self.fits(inspector, tail, room)
        }
    }

    fn meet(&mut self, inspector: Inspector, value: Value) {
        let Some((head, tail)) = inspector.heap().pair(value) else { return };
        if self.met.insert(value) {
            self.meet(inspector, head);
            self.meet(inspector, tail);
        } else {
            self.met_again.insert(value);
        }
    }
}
