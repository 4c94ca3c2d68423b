//! A record of what one collection did to some chosen nodes, so that it can be replayed.
//!
//! The collector tells a `Witness` of each move. Usually that is `()`, which compiles to nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Roots;
use crate::heap::space::WORD;
use crate::heap::{Root, Value};

/// A large vector may point at one node millions of times, so only its first moves are kept.
const MAX_MOVES: usize = 16;

pub(crate) trait Witness {
    const FREES_SYMBOLS: bool = true;

    /// The collector has turned to the value in `slot`.
    #[inline(always)]
    fn visit(&mut self, _slot: *const Value) {}

    #[inline(always)]
    fn note(&mut self, _node: Value, _motion: Motion) {}
}

impl Witness for () {}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Motion {
    /// The node was copied to here.
    Copied(Value),
    /// The node's first word led here: it was an indirection, or had been copied already.
    Passed(Value),
}

/// Where the collector found a pointer.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Referrer {
    Stack,
    Root(Root),
    /// The copy of a chosen node, and the number of a field.
    Field(Value, usize),
    Other,
}

#[derive(Clone, Copy, Debug)]
pub struct Move {
    /// Following one pointer may take several moves, which share this number.
    pub visit: usize,
    pub referrer: Referrer,
    /// The address from before the collection, which must not be read.
    pub node: Value,
    pub motion: Motion,
}

pub(crate) struct Recording {
    /// Each node, with the number of its moves that have been recorded.
    chosen: FxHashMap<Value, usize>,
    visits: usize,
    slot: *const Value,
    moves: Vec<(*const Value, Move)>,
}

impl Witness for &mut Recording {
    /// A replay goes on showing values that it read before the collection.
    const FREES_SYMBOLS: bool = false;

    fn visit(&mut self, slot: *const Value) {
        (self.visits, self.slot) = (self.visits + 1, slot);
    }

    fn note(&mut self, node: Value, motion: Motion) {
        if let Some(count) = self.chosen.get_mut(&node).filter(|count| **count < MAX_MOVES) {
            *count += 1;
            let each = Move { visit: self.visits, referrer: Referrer::Other, node, motion };
            self.moves.push((self.slot, each));
        }
    }
}

impl Recording {
    pub(crate) fn of(chosen: FxHashSet<Value>) -> Recording {
        let chosen = chosen.into_iter().map(|node| (node, 0)).collect();
        Recording { chosen, visits: 0, slot: std::ptr::null(), moves: Vec::new() }
    }

    /// The moves in order. Call just after the collection.
    pub(crate) fn finish(self, roots: &Roots) -> Vec<Move> {
        let heap = &*roots.heap;
        let copies = self.moves.iter().filter_map(|(_, each)| match each.motion {
            Motion::Copied(copy) => Some(copy),
            Motion::Passed(_) => None,
        });
        let mut copies: Vec<Value> = copies.collect();
        copies.sort_unstable_by_key(|copy| copy.node());
        let words = |from: *const Value, to: *const Value| (to as usize - from as usize) / WORD;
        let field = |slot: *const Value| {
            let after = copies.partition_point(|copy| copy.node().cast_const() < slot);
            let copy = copies[after.checked_sub(1)?];
            let offset = words(copy.node(), slot);
            (offset * WORD < heap.bytes_of(copy)).then(|| Referrer::Field(copy, offset - 1))
        };
        let referrer = |slot| match () {
            () if roots.stack.space.holds(slot) => Referrer::Stack,
            () if heap.roots.holds(slot) => {
                Referrer::Root(Root(words(heap.roots.start, slot) as u32))
            }
            () => field(slot).unwrap_or(Referrer::Other),
        };
        self.moves.iter().map(|&(slot, each)| Move { referrer: referrer(slot), ..each }).collect()
    }
}
