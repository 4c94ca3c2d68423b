//! Reading the graph without moving it, for the verifier and for `inspect`.

use super::Roots;
use crate::code::frame::frames;
use crate::heap::large::GRAIN;
use crate::heap::space::{Space, WORD};
use crate::heap::{Heap, Value};

/// The part of a space that was filled when a walk began.
#[derive(Clone, Copy)]
struct Region {
    start: *mut Value,
    bytes: usize,
    /// Nodes start at multiples of two to this power.
    shift: u32,
    first_bit: usize,
}

/// The nodes that a walk has reached: a bit for each address where one could start.
#[derive(Clone)]
pub(crate) struct Visited {
    regions: [Region; 4],
    bits: Vec<u64>,
}

impl Visited {
    /// For the nodes that the last collection kept. Newer ones are passed over, like static ones.
    pub(crate) fn new(heap: &Heap) -> Visited {
        let mut empty = heap.nursery;
        empty.clear();
        Visited::over(heap, empty)
    }

    pub(crate) fn with_nursery(heap: &Heap) -> Visited {
        Visited::over(heap, heap.nursery)
    }

    fn over(heap: &Heap, nursery: Space) -> Visited {
        let spaces =
            [(heap.old, WORD), (heap.survivors, WORD), (heap.large.space, GRAIN), (nursery, WORD)];
        let mut count = 0;
        let regions = spaces.map(|(space, alignment)| {
            let (bytes, first_bit) = (space.bytes(), count);
            count += bytes / alignment;
            Region { start: space.start, bytes, shift: alignment.ilog2(), first_bit }
        });
        Visited { regions, bits: vec![0; count.div_ceil(64)] }
    }

    /// The word and the mask of the bit for `value`, if that is a node that has one.
    #[inline]
    fn bit(&self, value: Value) -> Option<(usize, u64)> {
        let bit_in = |region: &Region| {
            let offset = (value.node() as usize).wrapping_sub(region.start as usize);
            (offset < region.bytes).then(|| region.first_bit + (offset >> region.shift))
        };
        let bit = value.is_pointer().then(|| self.regions.iter().find_map(bit_in))??;
        Some((bit / 64, 1 << (bit % 64)))
    }

    /// Whether `value` is a node, other than a static one, that had not been reached before.
    #[inline]
    pub(crate) fn insert(&mut self, value: Value) -> bool {
        let Some((word, mask)) = self.bit(value) else { return false };
        let is_new = self.bits[word] & mask == 0;
        self.bits[word] |= mask;
        is_new
    }

    #[inline]
    pub(crate) fn contains(&self, value: Value) -> bool {
        self.bit(value).is_some_and(|(word, mask)| self.bits[word] & mask != 0)
    }

    /// A walk that begins with the result stays among the nodes that this one reached.
    pub(crate) fn complement(mut self) -> Visited {
        self.bits.iter_mut().for_each(|word| *word = !*word);
        self
    }

    /// The nodes that `other` has reached too. The two must be of one state of the heap.
    pub(crate) fn common(&self, other: &Visited) -> impl Iterator<Item = *mut Value> {
        let words = self.bits.iter().zip(&other.bits).map(|(one, other)| one & other).enumerate();
        let bits = words.filter(|&(_, word)| word != 0).flat_map(|(index, word)| {
            (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| index * 64 + bit)
        });
        bits.filter_map(|bit| {
            let region = self.regions.iter().rfind(|region| region.first_bit <= bit)?;
            Some(region.start.wrapping_byte_add((bit - region.first_bit) << region.shift))
        })
    }
}

/// Visits the values in a run of frames.
pub(crate) fn for_each_in_frames(words: &[Value], mut visit: impl FnMut(Value)) {
    for frame in frames(words) {
        frame.descriptor.for_each_live(|slot| visit(words[frame.start + slot]));
    }
}

/// Visits the values that `node` holds, whatever its kind.
#[inline]
pub fn for_each_child(heap: &Heap, node: Value, mut visit: impl FnMut(Value)) {
    let Some(kind) = heap.kind(node) else {
        return heap.indirection(node).into_iter().for_each(visit);
    };
    let body = heap.body(node, kind).unwrap_or_default();
    if kind.holds_frames() {
        for_each_in_frames(body, visit);
    } else if !kind.is_raw() {
        body.iter().for_each(|&field| visit(field));
    }
}

impl Roots<'_> {
    pub(crate) fn for_each(&self, mut visit: impl FnMut(Value)) {
        self.heap.roots.words().iter().chain(&*self.dynamic).for_each(|&value| visit(value));
        for_each_in_frames(self.stack.words(), visit);
    }
}
