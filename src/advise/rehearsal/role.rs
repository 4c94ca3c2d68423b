//! What each built-in does in a rehearsal. Most of the library is simply rehearsed, and most
//! primitives are known only by their declared effects. Those named here are acted out.

use reduce_runtime::Value as Word;
use reduce_runtime::code::{Primitive, Stores};
use rustc_hash::FxHashMap;

use super::memory::Part;
use crate::core::{Expression, Form, Name};
use crate::link::Linker;
use crate::program::{BuiltIn, Code};

/// Which part of an object is meant.
#[derive(Clone, Copy)]
pub enum Key {
    Fixed(Part),
    /// The element that this operand names.
    Operand(usize),
}

/// Each number is the position of an operand.
#[derive(Clone, Copy)]
pub enum Operation {
    Construct(Constructor),
    /// With every operand forced.
    Strict(Strict),
}

#[derive(Clone, Copy)]
pub enum Constructor {
    Pair,
    List,
    Record,
}

#[derive(Clone, Copy)]
pub enum Strict {
    Cons,
    Fetch {
        object: usize,
        key: Key,
    },
    /// The object is the first operand.
    Store {
        key: Key,
        value: usize,
    },
    /// Each use reads this part of the outside, and moves it on.
    Advance(Part),
    Answer(bool),
    Return(usize),
    Not,
    IsNull,
    IsPair,
    IsSame,
    ForcePromise,
    Apply,
    Print,
    Fail,
    /// A procedure that forces or calls its operands in ways that are not followed.
    Opaque,
    Declared(&'static Primitive),
}

#[derive(Clone)]
pub enum Role {
    Acted(Operation),
    Written(Expression),
    Unknown,
}

#[derive(Default)]
pub struct Roles(FxHashMap<Name, Role>);

impl Roles {
    pub(super) fn of(&mut self, linker: &mut Linker, name: &Name) -> Role {
        self.0.entry(name.clone()).or_insert_with(|| role(linker, name)).clone()
    }
}

fn role(linker: &mut Linker, name: &str) -> Role {
    let strict = match (acted(linker, name), BuiltIn::named(name)) {
        (Some(operation), _) => return Role::Acted(operation),
        (None, Some(BuiltIn::Primitive(primitive))) if takes_input(primitive) => {
            Strict::Advance(Part::Input)
        }
        (None, Some(BuiltIn::Primitive(primitive))) => Strict::Declared(primitive),
        (None, Some(_)) => Strict::Opaque,
        (None, None) => return definition(linker, name).map_or(Role::Unknown, Role::Written),
    };
    Role::Acted(Operation::Strict(strict))
}

fn takes_input(primitive: &Primitive) -> bool {
    let effects = primitive.effects();
    effects.reads.intersection(effects.writes).contains(Stores::PORTS)
}

fn acted(linker: &Linker, name: &str) -> Option<Operation> {
    use Strict::*;
    let (car, cdr) = (Key::Fixed(Part::Car), Key::Fixed(Part::Cdr));
    Some(Operation::Strict(match name {
        "cons" => return Some(Operation::Construct(Constructor::Pair)),
        "list" => return Some(Operation::Construct(Constructor::List)),
        "%make-record" => return Some(Operation::Construct(Constructor::Record)),
        "%strict-cons" => Cons,
        "car" => Fetch { object: 0, key: car },
        "cdr" => Fetch { object: 0, key: cdr },
        "set-car!" => Store { key: car, value: 1 },
        "set-cdr!" => Store { key: cdr, value: 1 },
        "vector-ref" | "string-ref" | "bytevector-u8-ref" => {
            Fetch { object: 0, key: Key::Operand(1) }
        }
        "vector-set!" | "string-set!" | "bytevector-u8-set!" | "hash-table-set!"
        | "hash-table-delete!" => Store { key: Key::Operand(1), value: 2 },
        "%record-ref" | "%record-ref-mutable" => Fetch { object: 0, key: Key::Operand(2) },
        "%record-set!" => Store { key: Key::Operand(2), value: 3 },
        // The value of a table's entry stands for its slot.
        "%slot" => Fetch { object: 1, key: Key::Operand(2) },
        "%table-value" => Return(2),
        "runtime" | "current-jiffy" | "current-second" => Advance(Part::Clock),
        "read" => Advance(Part::Input),
        "%thunks?" => Answer(true),
        "%lazy-pairs?" => Answer(linker.program.rules.lazy_pairs),
        "%own-pairs?" => Answer(false),
        "%force" => Return(0),
        "not" => Not,
        "null?" => IsNull,
        "pair?" => IsPair,
        "eq?" | "eqv?" | "equal?" => IsSame,
        "force" => ForcePromise,
        "%apply" => Apply,
        "display" | "write" | "%print" => Print,
        "error" | "raise" | "exit" | "%error" | "%not-a-list" => Fail,
        _ => return None,
    }))
}

/// The library's own text for `name`, which the program is about to need in any case.
fn definition(linker: &mut Linker, name: &str) -> Option<Expression> {
    let value = linker.program.files.has_built_in(name).then(|| linker.built_in(name))?;
    let site = (value != Word::UNBOUND).then(|| linker.heap().site_of(value))??;
    match &linker.program.sites[site.index()].code {
        Code::Procedure(lambda) => Some(Form::Lambda(lambda.clone()).at(lambda.span)),
        Code::Delayed(expression) => Some(expression.clone()),
        Code::None | Code::TopLevel(_) => None,
    }
}
