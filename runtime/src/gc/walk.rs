//! Reading the live graph without moving it, just after a collection.

use super::Roots;
use crate::heap::space::{Space, WORD};
use crate::heap::{Header, Heap, Value};
use crate::reducer::frame::frames;

/// The nodes that a walk has reached: one bit for each word of the two occupied spaces.
pub(super) struct Visited {
    old: Space,
    survivors: Space,
    bits: Vec<u64>,
}

impl Visited {
    pub(super) fn new(heap: &Heap) -> Visited {
        let words = (heap.old.bytes() + heap.survivors.bytes()) / WORD;
        Visited { old: heap.old, survivors: heap.survivors, bits: vec![0; words.div_ceil(64)] }
    }

    /// Whether `value` is a node in those spaces that had not been reached before.
    #[inline]
    pub(super) fn insert(&mut self, value: Value) -> bool {
        let node = value.node();
        let offset = match value.is_pointer() {
            true if self.old.holds(node) => node as usize - self.old.start as usize,
            true if self.survivors.holds(node) => {
                node as usize - self.survivors.start as usize + self.old.bytes()
            }
            _ => return false,
        };
        let (word, bit) = (&mut self.bits[offset / WORD / 64], 1 << (offset / WORD % 64));
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }
}

/// Visits the values in a run of frames.
pub(super) fn for_each_in_frames(words: &[Value], mut visit: impl FnMut(Value)) {
    for frame in frames(words) {
        frame.descriptor.for_each_live(|slot| visit(words[frame.start + slot]));
    }
}

impl Heap {
    /// Visits the values that `node` holds, whatever its kind.
    #[inline]
    pub fn for_each_child(&self, node: Value, mut visit: impl FnMut(Value)) {
        let Some(kind) = self.kind(node) else {
            return self.indirection(node).into_iter().for_each(visit);
        };
        let body = self.body(node, kind).unwrap_or_default();
        if kind.holds_frames() {
            for_each_in_frames(body, visit);
        } else if !kind.is_raw() {
            body.iter().for_each(|&field| visit(field));
        }
    }
}

impl Roots<'_> {
    pub(super) fn for_each(&self, mut visit: impl FnMut(Value)) {
        self.heap.roots.words().iter().chain(&*self.dynamic).for_each(|&value| visit(value));
        for_each_in_frames(self.stack.words(), visit);
    }
}

/// The header of every live node. Only just after a full collection are the spaces whole nodes.
pub(super) fn headers(heap: &Heap) -> impl Iterator<Item = Header> {
    [heap.old.words(), heap.survivors.words()].into_iter().flat_map(|mut words| {
        std::iter::from_fn(move || {
            let header = Header::of(*words.first()?)?;
            words = &words[header.words()..];
            Some(header)
        })
    })
}
