//! The census, which finds *piles*: pending thunks that hold memory which nothing else does. A loop
//! `(count (- n 1) (+ total n))` leaves one, since each `(+ total n)` holds the one before.
//!
//! The graph is walked in layers. Layer 0 is what the roots reach without passing through a
//! thunk; each later layer is what the thunks of the one before add. Thunks in a deep layer are
//! links of a chain. The frontier of an unexplored tree is wide but
//! shallow, and holds little, so it is no pile. But a chain is shallow too if a named list holds
//! each of its links, so a site with many thunks is also asked whether they lead to one another.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::live::expand;
use super::survey::SAMPLED_FRAMES;
use crate::code::frame::{Frame, Marker, frames};
use crate::gc::Roots;
use crate::gc::walk::{Visited, for_each_child};
use crate::heap::{Heap, Site, Value};

/// What counts as a pile.
#[derive(Clone, Copy)]
pub(crate) struct Criteria {
    /// The layer from which thunks count as links of a chain.
    pub(crate) deep_layer: usize,
    /// What a shallow thunk must hold, on average over its site, to count.
    heavy_bytes: usize,
    /// A site counts only if its thunks hold the live bytes divided by this.
    site_divisor: usize,
    /// The sites that count must together hold the live bytes divided by this.
    whole_divisor: usize,
}

impl Criteria {
    pub(crate) const USUAL: Criteria =
        Criteria { deep_layer: 48, heavy_bytes: 256, site_divisor: 256, whole_divisor: 6 };
    /// A pile that is only a small part of the heap.
    pub(crate) const SMALL: Criteria = Criteria { whole_divisor: 64, ..Criteria::USUAL };
    /// Any chain, however little it holds.
    pub(crate) const ANY_CHAIN: Criteria = Criteria {
        heavy_bytes: usize::MAX,
        site_divisor: usize::MAX,
        whole_divisor: usize::MAX,
        ..Criteria::USUAL
    };
    pub(crate) const ANY_THUNK: Criteria = Criteria { deep_layer: 0, ..Criteria::ANY_CHAIN };

    fn takes_any(self) -> bool {
        self.site_divisor == usize::MAX
    }
}

/// Of a pile with more thunks than this, only a sample is run. Each forces the older ones that it needs.
const MAX_THUNKS: usize = 1 << 19;
/// So many thunks under evaluation at once mean that a chain is being forced.
const MIN_UPDATES: usize = 1000;
const NODES_BETWEEN_LINKS: usize = 24;
/// A shallow chain is looked for at a site that holds the live bytes divided by this.
const HIDDEN_DIVISOR: usize = 64;

#[derive(Default)]
pub(crate) struct Piles {
    /// The site whose thunks hold most comes first.
    pub(crate) sites: Vec<Site>,
    /// What the piles hold, and how many thunks those sites have.
    pub(crate) bytes: usize,
    pub(crate) thunks: usize,
}

#[derive(Default, Clone, Copy)]
struct Tally {
    thunks: usize,
    bytes: usize,
    deep_bytes: usize,
    /// The thunks that brought the count to the last two powers of two. The first of them lies between
    /// a quarter and a half of the way through, so a chain has many links on either side of it.
    examples: [Option<Value>; 2],
}

impl Tally {
    fn piled_bytes(self, criteria: Criteria) -> usize {
        let is_heavy = self.bytes >= criteria.heavy_bytes.saturating_mul(self.thunks);
        if is_heavy { self.bytes } else { self.deep_bytes }
    }
}

struct LayeredWalk<'a> {
    roots: &'a Roots<'a>,
    visited: Visited,
    pending: Vec<Value>,
    next_layer: Vec<Value>,
}

impl LayeredWalk<'_> {
    #[inline]
    fn reach(&mut self, value: Value) {
        if self.visited.insert(value) {
            let can_run = self.roots.heap.pending_site(value).is_some();
            if can_run { self.next_layer.push(value) } else { self.pending.push(value) }
        }
    }

    /// Walks the pending nodes as far as the next thunks, and returns their bytes.
    #[inline]
    fn drain(&mut self) -> usize {
        let mut bytes = 0;
        while let Some(node) = self.pending.pop() {
            bytes += expand(self.roots, node, |child| self.reach(child));
        }
        bytes
    }
}

/// The sites of the innermost thunks under evaluation, if there are very many.
pub(crate) fn being_forced(roots: &Roots) -> Option<Vec<Site>> {
    let words = roots.stack.words();
    let is_update = |frame: &Frame| frame.descriptor.marker() == Some(Marker::Update);
    let updates = frames(words).take(SAMPLED_FRAMES).filter(is_update);
    let sites = Vec::from_iter(updates.filter_map(|frame| roots.heap.site_of(words[frame.start])));
    (sites.len() >= MIN_UPDATES).then_some(sites)
}

fn unvisited(heap: &Heap, excluded: Option<Visited>) -> Visited {
    excluded.unwrap_or_else(|| Visited::new(heap))
}

/// There must have been a full collection since the machine last ran. What `excluded` reaches is
/// part of no pile.
pub(crate) fn find(roots: &Roots, criteria: Criteria, excluded: Option<Visited>) -> Piles {
    find_among(roots, criteria, unvisited(roots.heap, excluded), roots.heap.kept_bytes())
}

/// As `find`, at any safepoint, in a heap with so many `live` bytes.
pub(super) fn find_among(
    roots: &Roots,
    criteria: Criteria,
    visited: Visited,
    live: usize,
) -> Piles {
    let heap = &*roots.heap;
    let mut walk = LayeredWalk { roots, visited, pending: vec![], next_layer: vec![] };
    roots.for_each(|value| walk.reach(value));
    walk.drain();
    let mut tallies = vec![Tally::default(); roots.program.sites.len()];
    let (mut layer, mut depth) = (Vec::new(), 0);
    while !walk.next_layer.is_empty() {
        std::mem::swap(&mut layer, &mut walk.next_layer);
        for thunk in layer.drain(..) {
            walk.pending.push(thunk);
            let bytes = walk.drain();
            let tally = &mut tallies[heap.pending_site(thunk).unwrap_or_default().index()];
            tally.thunks += 1;
            tally.bytes += bytes;
            tally.deep_bytes += if depth >= criteria.deep_layer { bytes } else { 0 };
            if tally.thunks.is_power_of_two() {
                tally.examples = [tally.examples[1], Some(thunk)];
            }
        }
        depth += 1;
    }
    let piles = choose(heap, criteria, &tallies, live);
    if !criteria.takes_any() {
        piles.sites.iter().for_each(|&site| roots.program.entry(site).has_piled.set(true));
    }
    piles
}

/// Keeps the sites whose piles matter beside all that is live.
fn choose(heap: &Heap, criteria: Criteria, tallies: &[Tally], live: usize) -> Piles {
    let piled = tallies.iter().zip(0..).map(|(tally, site)| {
        let plainly = tally.piled_bytes(criteria);
        let is_hidden = tally.bytes - plainly > live / HIDDEN_DIVISOR
            && tally.examples[0].is_some_and(|first| is_chain(heap, first, criteria.deep_layer));
        (if is_hidden { tally.bytes } else { plainly }, Site(site))
    });
    let mut piled =
        Vec::from_iter(piled.filter(|&(bytes, _)| bytes > live / criteria.site_divisor));
    piled.sort_unstable_by(|one, other| other.cmp(one));
    let bytes = piled.iter().map(|&(bytes, _)| bytes).sum();
    if bytes < live / criteria.whole_divisor {
        return Piles::default();
    }
    let sites = Vec::from_iter(piled.into_iter().map(|(_, site)| site));
    let thunks = sites.iter().map(|site| tallies[site.index()].thunks).sum();
    Piles { sites, bytes, thunks }
}

/// Whether `first` leads to `links` more thunks of its site, each close behind the last.
fn is_chain(heap: &Heap, first: Value, links: usize) -> bool {
    let is_link = |node: &Value| heap.pending_site(*node) == heap.pending_site(first);
    let mut seen = FxHashSet::from_iter([first]);
    let next = |&link: &Value| {
        let (mut near, mut found) = (VecDeque::from([link]), None);
        for _ in 0..NODES_BETWEEN_LINKS {
            for_each_child(heap, near.pop_front()?, |child| {
                if child.is_pointer() && near.len() < NODES_BETWEEN_LINKS && seen.insert(child) {
                    found = found.or(Some(child).filter(is_link));
                    near.push_back(child);
                }
            });
            if found.is_some() {
                break;
            }
        }
        found
    };
    std::iter::successors(Some(first), next).nth(links).is_some()
}

impl Piles {
    /// The thunks, each after those that it holds and so may need. The operands are as for `find`.
    pub(crate) fn oldest_first(&self, roots: &Roots, excluded: Option<Visited>) -> Vec<Value> {
        enum Visit {
            Enter(Value),
            Exit(Value),
        }
        let heap = &*roots.heap;
        let mut visited = unvisited(heap, excluded);
        let stride = self.thunks.div_ceil(MAX_THUNKS).max(1);
        let mut counts = FxHashMap::from_iter(self.sites.iter().map(|&site| (site, 0)));
        let (mut pending, mut thunks) = (Vec::new(), Vec::new());
        roots.for_each(|value| {
            pending.push(Visit::Enter(value));
            while let Some(visit) = pending.pop() {
                match visit {
                    Visit::Exit(thunk) => thunks.push(thunk),
                    Visit::Enter(node) if visited.insert(node) => {
                        if let Some(count) =
                            heap.pending_site(node).and_then(|site| counts.get_mut(&site))
                        {
                            pending.extend((*count % stride == 0).then_some(Visit::Exit(node)));
                            *count += 1;
                        }
                        // An element comes before the rest of its list.
                        let first_child = pending.len();
                        for_each_child(heap, node, |child| {
                            pending.extend(child.is_pointer().then_some(Visit::Enter(child)))
                        });
                        pending[first_child..].reverse();
                    }
                    Visit::Enter(_) => {}
                }
            }
        });
        thunks
    }
}
