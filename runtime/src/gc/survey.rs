//! What fills the heap, and what holds it.

use rustc_hash::FxHashMap;

use super::walk::{self, Visited};
use super::{Roots, piles};
use crate::code::Place;
use crate::code::frame::{Descriptor, frames};
use crate::heap::space::WORD;
use crate::heap::{Heap, Kind, Root, Site, Value};

/// The live nodes of one kind that one site allocated.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub site: Site,
    pub kind: Kind,
    pub bytes: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Holder {
    Root(Root),
    /// A releasable root, which lives because reachable code mentions it.
    Mentioned(Root),
    /// The frames that wait at this place.
    Frame(Place),
    /// The reducer's own frames, and the dynamic environment.
    Reducer,
}

#[derive(Clone, Debug)]
pub struct Survey {
    pub heap_bytes: usize,
    pub stack_bytes: usize,
    pub code_bytes: usize,
    /// Largest first.
    pub shares: Vec<Share>,
    /// Largest first. What several hold counts for the first: globals, then older frames.
    pub holders: Vec<(Holder, usize)>,
    /// The place where most frames wait.
    pub deepest: Option<Place>,
    /// The sites whose pending thunks have piled up, and the bytes that those hold.
    pub piles: Vec<Site>,
    pub piled_bytes: usize,
}

/// There must have been a full collection since the last allocation.
pub(super) fn shares(heap: &Heap) -> Vec<Share> {
    let mut totals = FxHashMap::<(Site, Kind), usize>::default();
    for header in walk::headers(heap) {
        *totals.entry((header.site(), header.kind())).or_default() += header.words() * WORD;
    }
    let share = |((site, kind), bytes)| Share { site, kind, bytes };
    let mut shares: Vec<Share> = totals.into_iter().map(share).collect();
    shares.sort_unstable_by_key(|share| (std::cmp::Reverse(share.bytes), share.site, share.kind));
    shares
}

/// There must have been a full collection since the last allocation.
pub(crate) fn take(roots: &Roots) -> Survey {
    let heap = &*roots.heap;
    let piles = piles::find(roots);
    Survey {
        heap_bytes: heap.kept_bytes(),
        stack_bytes: roots.stack.space.bytes(),
        code_bytes: heap.code_bytes(),
        shares: shares(heap),
        holders: holders(roots),
        deepest: deepest(roots.stack.words()),
        piles: piles.sites,
        piled_bytes: piles.bytes,
    }
}

fn place_of(descriptor: Descriptor) -> Option<Place> {
    match descriptor {
        Descriptor::Waiting(step) | Descriptor::Before(step) => Some(step.instruction.place),
        Descriptor::Marker(..) => None,
    }
}

fn deepest(words: &[Value]) -> Option<Place> {
    let mut counts = FxHashMap::<Place, usize>::default();
    let places = frames(words).filter_map(|frame| place_of(frame.descriptor));
    places.take(100_000).for_each(|place| *counts.entry(place).or_default() += 1);
    counts.into_iter().max_by_key(|&(place, count)| (count, place.0)).map(|(place, _)| place)
}

fn holders(roots: &Roots) -> Vec<(Holder, usize)> {
    let heap = &*roots.heap;
    let mut visited = Visited::new(heap);
    let mut totals = FxHashMap::<Holder, usize>::default();
    let mut pending = Vec::new();
    let mut charge = |holder: Holder, value: Value| {
        let mut bytes = 0;
        pending.extend(visited.insert(value).then_some(value));
        while let Some(node) = pending.pop() {
            bytes += heap.header(node).map_or(1, |header| header.words()) * WORD;
            heap.for_each_child(node, |child| {
                pending.extend(visited.insert(child).then_some(child))
            });
        }
        if bytes > 0 {
            *totals.entry(holder).or_default() += bytes;
        }
    };
    for (&value, index) in heap.roots.words().iter().zip(0..) {
        let holder = if heap.releasable[index as usize] { Holder::Mentioned } else { Holder::Root };
        charge(holder(Root(index)), value);
    }
    let words = roots.stack.words();
    let ends: Vec<usize> = frames(words).map(|frame| frame.end).collect();
    for frame in ends.iter().rev().filter_map(|&end| frames(&words[..end]).next()) {
        let holder = place_of(frame.descriptor).map_or(Holder::Reducer, Holder::Frame);
        frame.descriptor.for_each_live(|slot| charge(holder, words[frame.start + slot]));
    }
    roots.dynamic.iter().for_each(|&list| charge(Holder::Reducer, list));
    let mut holders: Vec<(Holder, usize)> = totals.into_iter().collect();
    holders.sort_unstable_by_key(|&(_, bytes)| std::cmp::Reverse(bytes));
    holders
}
