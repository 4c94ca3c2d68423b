//! Sets of objects, the inclusions between them, and what is done with each object of a set.

use std::rc::Rc;

use reduce_runtime::code::Stores;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::{Lambda, Node};
use crate::program::BuiltIn;

/// The analysis is cubic at worst, so it stops after this many steps.
const EFFORT: usize = 3_000_000;

/// A set of objects: all that some variable, field or result may be.
pub(super) type Cell = usize;

#[derive(Clone)]
pub(super) enum Object {
    Procedure(Rc<Lambda>),
    BuiltIn(BuiltIn),
    /// A pair's halves are apart. Any other node has one cell for all its fields, given twice.
    Data {
        node: Option<*const Node>,
        kind: DataKind,
        halves: [Cell; 2],
    },
    /// Any object at all.
    Unknown,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum DataKind {
    Pair,
    Other,
    Any,
}

pub(super) struct Call {
    pub(super) node: Option<*const Node>,
    pub(super) operands: Vec<Cell>,
    /// Any number of further operands.
    pub(super) more: Option<Cell>,
    pub(super) result: Cell,
}

impl Call {
    pub(super) fn operand(&self, position: usize) -> Option<Cell> {
        self.operands.get(position).copied().or(self.more)
    }
}

#[derive(Clone)]
pub(super) enum Use {
    Call(Rc<Call>),
    Read {
        half: usize,
        into: Cell,
    },
    /// A write with no stores is private, or is the library's bookkeeping in a promise.
    Write {
        stores: Stores,
        from: Cell,
    },
}

#[derive(Default)]
struct Set {
    members: FxHashSet<usize>,
    supersets: FxHashSet<Cell>,
    uses: Vec<Use>,
}

#[derive(Default)]
pub(super) struct Graph {
    objects: Vec<Object>,
    sets: Vec<Set>,
    /// Objects that have yet to be put in a set.
    arriving: Vec<(Cell, usize)>,
    meetings: Vec<(usize, Use)>,
    written: FxHashMap<*const Node, Stores>,
    steps: usize,
    /// The analysis has given up, so every node may be written.
    is_lost: bool,
}

impl Graph {
    pub(super) fn cell(&mut self) -> Cell {
        self.sets.push(Set::default());
        self.sets.len() - 1
    }

    pub(super) fn add(&mut self, cell: Cell, object: Object) {
        if let Object::Data { node: Some(node), .. } = object {
            self.written.entry(node).or_default();
        }
        self.arriving.push((cell, self.objects.len()));
        self.objects.push(object);
    }

    pub(super) fn holding(&mut self, object: Object) -> Cell {
        let cell = self.cell();
        self.add(cell, object);
        cell
    }

    pub(super) fn union(&mut self, cells: &[Cell]) -> Cell {
        let union = self.cell();
        cells.iter().for_each(|&cell| self.connect(cell, union));
        union
    }

    pub(super) fn connect(&mut self, from: Cell, to: Cell) {
        if self.sets[from].supersets.insert(to) {
            self.arriving.extend(self.sets[from].members.iter().map(|&object| (to, object)));
        }
    }

    pub(super) fn watch(&mut self, cell: Cell, usage: Use) {
        self.meetings.extend(self.sets[cell].members.iter().map(|&object| (object, usage.clone())));
        self.sets[cell].uses.push(usage);
    }

    /// An object and a use of it that have not met before. `None` when there is no more to learn.
    pub(super) fn next_meeting(&mut self) -> Option<(Object, Use)> {
        while !self.is_lost {
            self.steps += 1;
            self.is_lost = self.steps + self.arriving.len() > EFFORT;
            if let Some((object, usage)) = self.meetings.pop() {
                return Some((self.objects[object].clone(), usage));
            }
            let (cell, object) = self.arriving.pop()?;
            let set = &mut self.sets[cell];
            if set.members.insert(object) {
                self.arriving.extend(set.supersets.iter().map(|&superset| (superset, object)));
                self.meetings.extend(set.uses.iter().map(|usage| (object, usage.clone())));
            }
        }
        None
    }

    /// Applies `usage` to `object`, unless that is a call of a known procedure.
    pub(super) fn access(&mut self, object: Object, usage: Use) {
        match (object, usage) {
            (Object::Data { halves, .. }, Use::Read { half, into }) => {
                self.connect(halves[half], into)
            }
            (Object::Data { node, kind, halves }, Use::Write { stores, from }) => {
                let is_pair_store = stores.intersects(Stores::PAIRS);
                if kind == DataKind::Any || (kind == DataKind::Pair) == is_pair_store {
                    self.connect(from, halves[usize::from(stores == Stores::CDRS)]);
                    self.connect(from, halves[usize::from(stores != Stores::CARS)]);
                    node.into_iter()
                        .for_each(|node| *self.written.entry(node).or_default() |= stores);
                }
            }
            (Object::Unknown, Use::Read { into, .. }) => self.add_unknown(into),
            (Object::Unknown, Use::Write { stores, .. }) => self.is_lost |= !stores.is_empty(),
            // Every body is analysed whether it is called or not, so only operands could go astray.
            (Object::Unknown, Use::Call(call)) if call.operand(0).is_none() => {
                self.add_unknown(call.result)
            }
            (Object::Unknown, Use::Call(_)) => self.is_lost = true,
            _ => {}
        }
    }

    fn add_unknown(&mut self, cell: Cell) {
        let unknown = self.objects.iter().position(|object| matches!(object, Object::Unknown));
        self.arriving.extend(unknown.map(|object| (cell, object)));
    }

    pub(super) fn unchanging(self) -> FxHashMap<*const Node, Stores> {
        let known = self.written.into_iter().filter(|_| !self.is_lost);
        known.map(|(node, written)| (node, written.complement())).collect()
    }
}
