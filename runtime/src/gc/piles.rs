//! Finding piles: pending thunks that hold memory which nothing else does.
//!
//! The graph is walked in layers. Layer 0 is what the roots reach without passing through a
//! thunk; each later layer is what the thunks of the one before add. Thunks in a deep layer are
//! links of a chain, and the deeper the older. The frontier of an unexplored tree is wide but
//! shallow, and holds little, so it is no pile.

use super::Roots;
use super::walk::Visited;
use crate::heap::space::WORD;
use crate::heap::{Heap, Kind, Site, Value};

/// The layer from which thunks count as links of a chain.
const DEEP: usize = 48;
/// What a shallow thunk must hold, on average over its site, to count as part of a pile.
const HEAVY_BYTES: usize = 256;
/// Beyond this many, only a sample is run; each forces the older ones that it needs.
const MOST_THUNKS: usize = 1 << 16;

#[derive(Default)]
pub(crate) struct Piles {
    /// The one that holds most comes first.
    pub(crate) sites: Vec<Site>,
    pub(crate) oldest_first: Vec<Value>,
    /// What the piles hold.
    pub(crate) bytes: usize,
}

#[derive(Default, Clone, Copy)]
struct Tally {
    thunks: usize,
    bytes: usize,
    deep_bytes: usize,
}

impl Tally {
    fn piled_bytes(self) -> usize {
        if self.bytes >= HEAVY_BYTES * self.thunks { self.bytes } else { self.deep_bytes }
    }
}

struct Walk<'a> {
    heap: &'a Heap,
    visited: Visited,
    pending: Vec<Value>,
    next_layer: Vec<Value>,
}

impl Walk<'_> {
    #[inline]
    fn reach(&mut self, value: Value) {
        if self.visited.insert(value) {
            let kind = self.heap.kind(value);
            let can_run = kind.is_some_and(|kind| kind.is_application() || kind == Kind::Suspended);
            if can_run { self.next_layer.push(value) } else { self.pending.push(value) }
        }
    }

    /// Walks the pending nodes as far as the next thunks, and returns their bytes.
    #[inline]
    fn drain(&mut self) -> usize {
        let (heap, mut words) = (self.heap, 0);
        while let Some(node) = self.pending.pop() {
            words += heap.header(node).map_or(1, |header| header.words());
            heap.for_each_child(node, |child| self.reach(child));
        }
        words * WORD
    }
}

/// An even sample of each site's thunks, whose number is not known beforehand.
struct Thinned {
    /// Each with its position among those of its site.
    kept: Vec<(Value, usize)>,
    stride: usize,
    most: usize,
}

impl Thinned {
    #[inline]
    fn offer(&mut self, thunk: Value, position: usize) {
        if position & (self.stride - 1) == 0 {
            self.kept.push((thunk, position));
            if self.kept.len() > self.most {
                self.stride *= 2;
                self.kept.retain(|(_, position)| position & (self.stride - 1) == 0);
                self.most = self.most.max(self.kept.len() * 3 / 2);
            }
        }
    }
}

/// There must have been a full collection since the last allocation.
pub(crate) fn find(roots: &Roots) -> Piles {
    find_below(roots, DEEP)
}

/// Takes every thunk for part of a pile, so that small programs can test what is done with one.
pub(crate) fn find_under_stress(roots: &Roots) -> Piles {
    find_below(roots, 0)
}

fn find_below(roots: &Roots, deep: usize) -> Piles {
    let heap = &*roots.heap;
    let mut walk = Walk { heap, visited: Visited::new(heap), pending: vec![], next_layer: vec![] };
    roots.for_each(|value| walk.reach(value));
    walk.drain();
    let mut tallies = vec![Tally::default(); roots.program.sites.len()];
    let mut sample = Thinned { kept: Vec::new(), stride: 1, most: MOST_THUNKS };
    let (mut layer, mut depth) = (Vec::new(), 0);
    while !walk.next_layer.is_empty() {
        std::mem::swap(&mut layer, &mut walk.next_layer);
        for thunk in layer.drain(..) {
            walk.pending.push(thunk);
            let bytes = walk.drain();
            let tally = &mut tallies[heap.site_of(thunk).unwrap_or_default().index()];
            sample.offer(thunk, tally.thunks);
            tally.thunks += 1;
            tally.bytes += bytes;
            tally.deep_bytes += if depth >= deep { bytes } else { 0 };
        }
        depth += 1;
    }
    let live = if deep == 0 { 0 } else { heap.kept_bytes() };
    choose(heap, live, tallies, sample.kept.into_iter().map(|(thunk, _)| thunk).collect())
}

/// Keeps the sites whose piles matter beside `live` bytes.
fn choose(heap: &Heap, live: usize, tallies: Vec<Tally>, mut thunks: Vec<Value>) -> Piles {
    let piled = tallies.into_iter().zip(0..).map(|(tally, site)| (tally.piled_bytes(), Site(site)));
    let mut piled: Vec<(usize, Site)> = piled.filter(|&(bytes, _)| bytes > live / 256).collect();
    piled.sort_unstable_by(|one, other| other.cmp(one));
    let bytes = piled.iter().map(|&(bytes, _)| bytes).sum();
    if bytes < live / 6 {
        return Piles::default();
    }
    let sites: Vec<Site> = piled.into_iter().map(|(_, site)| site).collect();
    thunks.retain(|&thunk| heap.site_of(thunk).is_some_and(|site| sites.contains(&site)));
    thunks.reverse();
    Piles { sites, oldest_first: thunks, bytes }
}
