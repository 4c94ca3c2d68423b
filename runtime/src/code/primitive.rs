//! A primitive's row: everything that is known of it, in one place.

use super::{Acts, Effects, FastPath, Model, Stores};
use crate::context::Context;
use crate::fault::Outcome;
use crate::heap::{Kind, Value};

pub type Function = fn(&mut Context, &[Value]) -> Outcome;

#[derive(Debug)]
pub struct Primitive {
    pub name: &'static str,
    pub least: usize,
    /// `None` if there is no most.
    pub most: Option<usize>,
    pub subject: Subject,
    /// What it does other than to its subject.
    pub elsewhere: Effects,
    /// At most one for each number of operands.
    fast_paths: &'static [FastPath],
    /// The kind of node that it makes, if its fields are just the operands.
    pub allocates: Option<Kind>,
    /// Whether its result is always its subject.
    pub gives_subject: bool,
    /// Whether it stores in its subject in a way that no program can see.
    pub settles: bool,
    /// For warnings about habits from strict Scheme, where its effects say too little.
    pub model: Option<Model>,
    /// Whether it can tell a node from a copy of that node, as `eq?` can.
    pub identifies: bool,
    /// The stores that only such a primitive makes, where it does not read them too: vectors and tables.
    pub makes: Stores,
    /// Whether it makes a node that any use can tell from another like it, as a port or a record type.
    pub generates: bool,
    /// Called only with a number of operands in range.
    pub function: Function,
}

/// The operand whose own node a primitive reads or writes. It may be an optional one.
#[derive(Clone, Copy, Debug)]
pub struct Subject {
    pub operand: usize,
    pub effects: Effects,
}

impl Primitive {
    /// A primitive of exactly `count` operands. Until its row says what it does, it is taken to deal
    /// with the outside world.
    pub const fn new(name: &'static str, count: usize, function: Function) -> Primitive {
        Primitive {
            name,
            least: count,
            most: Some(count),
            subject: Subject { operand: 0, effects: Effects::NONE },
            elsewhere: Effects::acting(Acts::OUTSIDE.union(Acts::VARIES)),
            fast_paths: &[],
            allocates: None,
            gives_subject: false,
            settles: false,
            model: None,
            identifies: false,
            generates: false,
            makes: Stores::empty(),
            function,
        }
    }

    pub const fn up_to(self, most: usize) -> Primitive {
        Primitive { most: Some(most), ..self }
    }

    pub const fn or_more(self) -> Primitive {
        Primitive { most: None, ..self }
    }

    pub const fn pure(self) -> Primitive {
        self.acting(Acts::empty())
    }

    /// This comes after any word about stores.
    pub const fn acting(self, acts: Acts) -> Primitive {
        Primitive { elsewhere: Effects { acts, ..self.elsewhere }, ..self }
    }

    /// It reads these stores of any node that its operands lead to.
    pub const fn reading(self, stores: Stores) -> Primitive {
        Primitive { elsewhere: Effects::reading(stores), ..self }
    }

    /// It reads this store of its subject.
    pub const fn reads(self, store: Stores) -> Primitive {
        self.on_subject(Effects::reading(store))
    }

    /// It writes this store of its subject.
    pub const fn writes(self, store: Stores) -> Primitive {
        self.on_subject(Effects::writing(store))
    }

    const fn on_subject(self, effects: Effects) -> Primitive {
        let subject = Subject { effects: self.subject.effects.and(effects), ..self.subject };
        Primitive { subject, ..self }.pure()
    }

    /// Its subject is this operand, and not the first.
    pub const fn at(self, operand: usize) -> Primitive {
        Primitive { subject: Subject { operand, ..self.subject }, ..self }
    }

    pub const fn fast(self, fast_paths: &'static [FastPath]) -> Primitive {
        Primitive { fast_paths, ..self }
    }

    pub const fn allocating(self, kind: Kind) -> Primitive {
        Primitive { allocates: Some(kind), ..self }.pure()
    }

    pub const fn giving_subject(self) -> Primitive {
        Primitive { gives_subject: true, ..self }
    }

    pub const fn settling(self) -> Primitive {
        Primitive { settles: true, ..self }.pure()
    }

    pub const fn modelled(self, model: Model) -> Primitive {
        Primitive { model: Some(model), ..self }
    }

    pub const fn identifying(self) -> Primitive {
        Primitive { identifies: true, ..self }
    }

    pub const fn generating(self) -> Primitive {
        Primitive { generates: true, ..self }
    }

    pub const fn making(self, makes: Stores) -> Primitive {
        Primitive { makes, ..self }
    }

    pub fn accepts(&self, count: usize) -> bool {
        self.least <= count && self.most.is_none_or(|most| count <= most)
    }

    pub fn effects(&self) -> Effects {
        self.subject.effects.and(self.elsewhere)
    }

    pub fn fast_path(&self, count: usize) -> Option<FastPath> {
        self.fast_paths.iter().copied().find(|fast_path| fast_path.operands() == count)
    }

    /// Whether on more than two operands it combines them two at a time, from the left.
    pub fn folds(&self) -> bool {
        matches!(
            self.fast_path(2),
            Some(FastPath::Arithmetic(_) | FastPath::Bits(_) | FastPath::Choose(_))
        )
    }

    /// Whether on more than two operands it compares each with the next, as `(< 0 x 9)` does.
    pub fn chains(&self) -> bool {
        matches!(self.fast_path(2), Some(FastPath::Compare(_) | FastPath::CompareCharacters(_)))
    }

    /// Whether it can be called again after it has found the heap full. Input would be lost.
    #[inline]
    pub(crate) fn can_try_again(&self) -> bool {
        !(self.subject.effects.reads | self.elsewhere.reads).contains(Stores::PORTS)
    }
}
