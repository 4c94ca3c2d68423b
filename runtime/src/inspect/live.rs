//! What a full collection would keep, found by marking. Nothing moves, so the run goes on exactly as
//! it would have without the walk.
//!
//! The walk follows the copier's rules: an indirection takes no room, a selector that can be reduced
//! holds only its part, and a releasable global lives only while reachable code mentions it.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Share;
use super::streams::StreamSites;
use crate::code::frame::frames;
use crate::gc::reach::Reach;
use crate::gc::walk::{Visited, for_each_child, for_each_in_frames};
use crate::gc::{Roots, select};
use crate::heap::large::GRAIN;
use crate::heap::{Kind, Root, Site, SymbolMarks, Value};

/// Visits what `node` would hold after a full collection, and returns the bytes that it would take.
#[inline]
pub(super) fn expand(roots: &Roots, node: Value, mut visit: impl FnMut(Value)) -> usize {
    let heap = &*roots.heap;
    let selected = || select::part(roots.program, heap.roots.words(), node);
    if let Some(replacement) = heap.indirection(node).or_else(selected) {
        visit(replacement);
        return 0;
    }
    for_each_child(heap, node, visit);
    let bytes = heap.bytes_of(node);
    if heap.large.space.holds(node.node()) { bytes.next_multiple_of(GRAIN) } else { bytes }
}

/// A depth-first walk that counts each node once, from however many starting points.
pub(super) struct Walk<'a> {
    roots: &'a Roots<'a>,
    visited: Visited,
    pending: Vec<Value>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(roots: &'a Roots<'a>, visited: Visited) -> Walk<'a> {
        Walk { roots, visited, pending: Vec::new() }
    }

    /// Whether `node` is new. The walk will not count it, nor go on from it.
    pub(super) fn visit(&mut self, node: Value) -> bool {
        self.visited.insert(node)
    }

    /// Returns the bytes that `start` leads to and no earlier call has counted. `meet` is given each
    /// node that is counted, with its bytes, and each other value on the way, with zero.
    #[inline]
    pub(super) fn measure(&mut self, start: Value, mut meet: impl FnMut(Value, usize)) -> usize {
        let (Walk { roots, visited, pending }, mut total) = (self, 0);
        if visited.insert(start) {
            pending.push(start)
        } else {
            meet(start, 0)
        }
        while let Some(node) = pending.pop() {
            let first_child = pending.len();
            let bytes = expand(roots, node, |child| {
                if visited.insert(child) { pending.push(child) } else { meet(child, 0) }
            });
            // Taking each element before the rest of its list keeps `pending` short.
            pending[first_child..].reverse();
            meet(node, bytes);
            total += bytes;
        }
        total
    }
}

pub(super) struct Live {
    pub(super) node_bytes: usize,
    pub(super) symbol_bytes: usize,
    pub(super) visited: Visited,
    /// Largest first; empty unless they were asked for.
    pub(super) shares: Vec<Share>,
}

struct Marker<'a> {
    walk: Walk<'a>,
    reach: Reach<'a>,
    streams: Option<&'a mut StreamSites>,
    symbols: SymbolMarks,
    node_bytes: usize,
    totals: Option<FxHashMap<(Site, Kind), usize>>,
}

impl Marker<'_> {
    fn mark(&mut self, start: Value) {
        let heap = &*self.walk.roots.heap;
        self.node_bytes += self.walk.measure(start, |value, bytes| {
            self.symbols.mark(value);
            let is_new = bytes > 0 || (value.is_procedure() && heap.never_moves(value));
            let Some(header) = is_new.then(|| heap.header(value)).flatten() else { return };
            let (site, kind) = (header.site(), header.kind());
            self.streams.iter_mut().for_each(|streams| streams.note(heap, value, site, kind));
            if kind.holds_code() {
                self.reach.code(site);
            } else if kind.holds_frames() {
                let saved = heap.body(value, kind).unwrap_or_default();
                frames(saved).for_each(|frame| self.reach.frame(frame.descriptor));
            }
            if let Some(totals) = self.totals.as_mut().filter(|_| bytes > 0) {
                *totals.entry((site, kind)).or_default() += bytes;
            }
        });
    }
}

impl Live {
    /// `streams` learns of the cells that the walk meets.
    pub(super) fn find(
        roots: &Roots,
        wants_shares: bool,
        streams: Option<&mut StreamSites>,
    ) -> Live {
        let (heap, stack) = (&*roots.heap, roots.stack.words());
        let mut marker = Marker {
            walk: Walk::new(roots, Visited::with_nursery(heap)),
            reach: Reach::new(roots.program),
            streams,
            symbols: heap.symbols.no_marks(),
            node_bytes: 0,
            totals: wants_shares.then(FxHashMap::default),
        };
        frames(stack).for_each(|frame| marker.reach.frame(frame.descriptor));
        for_each_in_frames(stack, |value| marker.mark(value));
        roots.dynamic.iter().for_each(|&list| marker.mark(list));
        let mut is_root_live = Vec::from_iter(heap.holds.iter().map(|hold| !hold.is_releasable()));
        for index in (0..is_root_live.len()).filter(|&index| is_root_live[index]) {
            marker.mark(heap.root(Root(index as u32)));
        }
        while let Some(root) = marker.reach.globals.pop() {
            if !std::mem::replace(&mut is_root_live[root.index()], true) {
                marker.mark(heap.root(root));
            }
        }
        let share = |((site, kind), bytes)| Share { site, kind, bytes };
        let mut shares = Vec::from_iter(marker.totals.into_iter().flatten().map(share));
        shares.sort_unstable_by_key(|share| (Reverse(share.bytes), share.site, share.kind));
        let (node_bytes, symbol_bytes) =
            (marker.node_bytes, heap.symbols.marked_bytes(&marker.symbols));
        Live { node_bytes, symbol_bytes, visited: marker.walk.visited, shares }
    }
}
