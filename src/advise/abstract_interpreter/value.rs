//! What the abstract interpreter knows of a value.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::role::Operation;
use super::{Frame, Scene, Thunk};
use crate::core::{Expression, Lambda};
use crate::read::{Datum, Syntax};

/// Constants are compared by their text, so one that is longer than this is left unknown.
const LONGEST_ATOM: u32 = 100;

/// Equal values are the same object. Values that are not may still be, for all that is known.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(u32);

impl Value {
    pub const FALSE: Value = Value(0);
    pub const TRUE: Value = Value(1);
    pub const NIL: Value = Value(2);
    /// What an assignment or `display` returns.
    pub const NOTHING: Value = Value(3);
    pub const NEVER: Value = Value(4);
    /// It has the clock and the input as its parts.
    pub const OUTSIDE: Value = Value(5);

    pub fn boolean(truth: bool) -> Value {
        if truth { Value::TRUE } else { Value::FALSE }
    }
}

#[derive(Clone)]
pub(super) enum Shape {
    /// It came from the same computation as `like`, so as a key or a test it is the same.
    Unknown {
        like: Value,
    },
    /// What a primitive with an effect returns: usually nothing, but as a test it is unknown.
    Outcome,
    /// The result of code that fails.
    Never,
    /// A constant that equals no other.
    Atom,
    Pair,
    Record,
    Closure(Rc<Lambda>, Frame),
    BuiltIn(Operation),
    Thunk(Rc<Thunk>),
    Promise(Expression, Scene),
    Either {
        question: Value,
        yes: Value,
        no: Value,
        is_pending: bool,
    },
}

pub(super) struct Values {
    shapes: Vec<Shape>,
    atoms: FxHashMap<String, Value>,
    /// The first result of each pure procedure on each list of operands.
    results: FxHashMap<Vec<Value>, Value>,
}

impl Default for Values {
    fn default() -> Values {
        use Shape::{Atom, Never, Record};
        let shapes = vec![Atom, Atom, Atom, Atom, Never, Record];
        Values { shapes, atoms: FxHashMap::default(), results: FxHashMap::default() }
    }
}

impl Values {
    pub fn shape(&self, value: Value) -> &Shape {
        &self.shapes[value.0 as usize]
    }

    fn next(&self) -> Value {
        Value(self.shapes.len() as u32)
    }

    pub fn add(&mut self, shape: Shape) -> Value {
        let value = self.next();
        self.shapes.push(shape);
        value
    }

    pub fn unknown(&mut self) -> Value {
        self.add(Shape::Unknown { like: self.next() })
    }

    pub fn likeness(&self, value: Value) -> Value {
        if let Shape::Unknown { like } = *self.shape(value) { like } else { value }
    }

    /// What a pure `procedure` returns. It may be a new vector, so it is never the same object.
    pub fn result(&mut self, procedure: Value, operands: &[Value]) -> Value {
        let key = operands.iter().map(|&each| self.likeness(each)).chain([procedure]).collect();
        let next = self.next();
        let like = *self.results.entry(key).or_insert(next);
        self.add(Shape::Unknown { like })
    }

    pub fn constant(&mut self, datum: &Syntax) -> Value {
        match datum.datum() {
            Datum::Boolean(truth) => Value::boolean(*truth),
            Datum::List(elements, _) if elements.is_empty() => Value::NIL,
            Datum::List(..) => self.add(Shape::Pair),
            Datum::Symbol(_) | Datum::Number(_) | Datum::Character(_)
                if datum.span.end - datum.span.start <= LONGEST_ATOM =>
            {
                let next = self.next();
                let atom = *self.atoms.entry(datum.to_string()).or_insert(next);
                self.shapes.extend((atom == next).then_some(Shape::Atom));
                atom
            }
            _ => self.unknown(),
        }
    }

    pub fn is_pending(&self, value: Value) -> bool {
        matches!(self.shape(value), Shape::Thunk(_) | Shape::Either { is_pending: true, .. })
    }

    pub fn is_known(&self, value: Value) -> bool {
        !matches!(
            self.shape(value),
            Shape::Unknown { .. } | Shape::Outcome | Shape::Either { .. } | Shape::Never
        )
    }

    pub fn is_nothing(&self, value: Value) -> bool {
        value == Value::NOTHING || matches!(self.shape(value), Shape::Outcome)
    }

    pub fn either(&mut self, question: Value, yes: Value, no: Value) -> Value {
        match (yes, no) {
            (Value::NEVER, only) | (only, Value::NEVER) => only,
            _ if yes == no => yes,
            _ => {
                let is_pending = self.is_pending(yes) || self.is_pending(no);
                self.add(Shape::Either { question, yes, no, is_pending })
            }
        }
    }

    /// The truth of `test`; or else the question that decides it, and whether by its opposite.
    pub fn question(&self, test: Value) -> Result<bool, (Value, bool)> {
        match *self.shape(test) {
            Shape::Either { question, yes, no, .. } if self.is_known(yes) && self.is_known(no) => {
                let (yes, no) = (yes != Value::FALSE, no != Value::FALSE);
                if yes == no { Ok(yes) } else { Err((question, no)) }
            }
            _ if self.is_known(test) => Ok(test != Value::FALSE),
            _ => Err((self.likeness(test), false)),
        }
    }
}
