//! Reading the live graph without moving it, just after a collection.

use super::Roots;
use crate::code::frame::frames;
use crate::heap::large::GRAIN;
use crate::heap::space::{Space, WORD};
use crate::heap::{Header, Heap, Value};

/// The nodes that a walk has reached: a bit for each place where one could start.
pub(crate) struct Visited {
    old: Space,
    survivors: Space,
    large: Space,
    bits: Vec<u64>,
}

impl Visited {
    pub(crate) fn new(heap: &Heap) -> Visited {
        let (old, survivors, large) = (heap.old, heap.survivors, heap.large.space);
        let places = (old.bytes() + survivors.bytes()) / WORD + large.bytes() / GRAIN;
        Visited { old, survivors, large, bits: vec![0; places.div_ceil(64)] }
    }

    #[inline]
    fn place_of(&self, node: *const Value) -> Option<usize> {
        let offset =
            |space: &Space| space.holds(node).then(|| node as usize - space.start as usize);
        let after_old = self.old.bytes() / WORD;
        (offset(&self.old).map(|bytes| bytes / WORD))
            .or_else(|| Some(after_old + offset(&self.survivors)? / WORD))
            .or_else(|| {
                Some(after_old + self.survivors.bytes() / WORD + offset(&self.large)? / GRAIN)
            })
    }

    /// The nodes that `other` has reached too. The two must be of one state of the heap.
    pub(crate) fn common(&self, other: &Visited) -> impl Iterator<Item = *mut Value> {
        let words = self.bits.iter().zip(&other.bits).map(|(one, other)| one & other).enumerate();
        let places = words.filter(|&(_, word)| word != 0).flat_map(|(index, word)| {
            (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| index * 64 + bit)
        });
        let (after_old, young) = (self.old.bytes() / WORD, self.survivors.bytes() / WORD);
        places.map(move |place| match place.checked_sub(after_old) {
            None => self.old.start.wrapping_add(place),
            Some(place) if place < young => self.survivors.start.wrapping_add(place),
            Some(place) => self.large.start.wrapping_byte_add((place - young) * GRAIN),
        })
    }

    /// Whether `value` is a node, other than a static one, that had not been reached before.
    #[inline]
    pub(crate) fn insert(&mut self, value: Value) -> bool {
        let Some(place) = value.is_pointer().then(|| self.place_of(value.node())).flatten() else {
            return false;
        };
        let (word, bit) = (&mut self.bits[place / 64], 1 << (place % 64));
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }
}

/// Visits the values in a run of frames.
pub(crate) fn for_each_in_frames(words: &[Value], mut visit: impl FnMut(Value)) {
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
    pub(crate) fn for_each(&self, mut visit: impl FnMut(Value)) {
        self.heap.roots.words().iter().chain(&*self.dynamic).for_each(|&value| visit(value));
        for_each_in_frames(self.stack.words(), visit);
    }
}

/// The header of every live node. Only just after a full collection are the spaces whole nodes.
pub(crate) fn headers(heap: &Heap) -> impl Iterator<Item = Header> {
    let copied = [heap.old.words(), heap.survivors.words()].into_iter().flat_map(|mut words| {
        std::iter::from_fn(move || {
            let header = Header::of(*words.first()?)?;
            words = &words[header.words()..];
            Some(header)
        })
    });
    copied.chain(heap.large.vectors().iter().filter_map(|&vector| heap.header(vector)))
}
