//! Finding where a growing stream can be split, and splitting it.
//!
//! While `(list-ref integers n)` runs at the prompt, the name holds the head and the walk holds the
//! *frontier*: the last cell, and the pending work that will make the next. A split gives the name a
//! copy of the frontier, so the cells that the walk makes from then on are garbage behind it:
//!
//! ```text
//! before   integers -> 1 -> 2 -> ... -> 90000 -> frontier <- walk
//! after    integers -> 1 -> 2 -> ... -> 90000 -> copy        frontier <- walk
//! ```
//!
//! The search starts from what the walk holds, and keeps the nodes whose whole reach is small. Those
//! of them that a long run of cells leads to are the frontier. A lazy table that reads itself has none,
//! because its pending work reaches the table's own head.
//!
//! Any set of nodes could be copied without changing a result, provided that the host has found the
//! copied work repeatable. So nothing here is needed for soundness, except that a node with an
//! identity or a state of its own is never copied.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::frame::{Marker, frames};
use crate::gc::walk::{Visited, for_each_child, for_each_in_frames};
use crate::heap::large::LARGE_WORDS;
use crate::heap::space::WORD;
use crate::heap::{Heap, Kind, Root, Value};
use crate::reducer::Machine;
use crate::reducer::suspend::resumptions;

/// How far a search goes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct Bounds {
    /// The walk is taken to be so many frames from the top, and the assigned globals.
    pub(super) frames: usize,
    /// The bytes that are explored from each value of the walk, and from all of them.
    pub(super) bytes_for_each: usize,
    pub(super) bytes_for_all: usize,
    /// So many evaluated nodes in a row are taken for the cells of a stream.
    pub(super) long_run: usize,
}

/// Valid until the machine next runs or collects.
pub(super) struct Frontier {
    /// The nodes to copy. Each leads to pending work, so a copy of it comes to differ from it.
    pub(super) nodes: Vec<Value>,
    /// For each thunk under evaluation near the top of the stack, the frames that would finish it.
    pub(super) unfinished: FxHashMap<Value, Vec<Value>>,
    /// The nodes outside the walk that point at the frontier, and are to point at the copy.
    holders: Vec<Value>,
    /// Whether something outside the walk can still get at the original: through a node of the walk, or
    /// through a thunk or a promise that is waiting for the walk's result.
    pub(super) is_aliased: bool,
}

/// The nodes near the walk, by their indices.
#[derive(Default)]
struct Region {
    nodes: Vec<Value>,
    indices: FxHashMap<Value, usize>,
    children: Vec<Vec<usize>>,
    parents: Vec<Vec<usize>>,
    /// The nodes with a child that the search did not get to.
    boundary: Vec<usize>,
}

/// A pointer into the region from a node outside it.
struct Entrance {
    holder: Value,
    target: usize,
    is_far: bool,
}

struct Search<'a> {
    heap: &'a Heap,
    unfinished: FxHashMap<Value, Vec<Value>>,
    /// The values of constants and of globals that are never assigned. They may be large, and they
    /// are no part of what grows, so the walk and the copy go on sharing them.
    named: FxHashSet<Value>,
}

impl Frontier {
    /// A quick look that needs no collection. False if `find` would fail.
    pub(super) fn may_exist(machine: &mut Machine, bounds: Bounds) -> bool {
        Search::near_walk(machine, bounds).and_then(|(search, it)| search.candidates(&it)).is_some()
    }

    /// There must have been a full collection since the machine last ran, with no speculation in progress.
    pub(super) fn find(machine: &mut Machine, bounds: Bounds) -> Option<Frontier> {
        let (search, region) = Search::near_walk(machine, bounds)?;
        let (can_copy, unfinished) = (search.candidates(&region)?, search.unfinished);
        let (entrances, awaited) = entrances(machine, &region, bounds.long_run);
        let far = entrances.iter().filter(|each| each.is_far && can_copy[each.target]);
        let reached = spread(far.map(|each| each.target), &region.children);
        let is_copied = |at: usize| reached[at] && can_copy[at];
        let copied = Vec::from_iter((0..reached.len()).filter(|&at| is_copied(at)));
        let leads_there = spread(copied.iter().copied(), &region.parents);
        let (inside, outside): (Vec<_>, Vec<_>) =
            entrances.iter().partition(|each| is_copied(each.target));
        let is_shared = |node| region.indices.get(node).is_none_or(|&at| !is_copied(at));
        (!copied.is_empty()).then(|| Frontier {
            nodes: copied.iter().map(|&at| region.nodes[at]).collect(),
            holders: inside.iter().map(|each| each.holder).collect(),
            is_aliased: outside.iter().any(|each| leads_there[each.target])
                || awaited.iter().any(is_shared),
            unfinished,
        })
    }

    /// Makes the copy, and points the holders at it. Returns the copies that have yet to be forced,
    /// or `None` if there is no room for them.
    pub(super) fn split(&self, heap: &mut Heap) -> Option<Vec<Value>> {
        let parts = Vec::from_iter(self.nodes.iter().map(|node| match self.unfinished.get(node) {
            Some(frames) => Some((Kind::Suspended, frames.clone())),
            None => heap.kind(*node).and_then(|kind| Some((kind, heap.body(*node, kind)?.into()))),
        }));
        let parts: Vec<(Kind, Vec<Value>)> = parts.into_iter().collect::<Option<_>>()?;
        heap.reserve(parts.iter().map(|(_, words)| (words.len() + 1) * WORD).sum()).ok()?;
        let mut copies = FxHashMap::default();
        for (&node, (kind, words)) in self.nodes.iter().zip(&parts) {
            copies.insert(node, heap.make_at(heap.site_of(node)?, *kind, words));
        }
        for &node in copies.values().chain(&self.holders) {
            repoint(heap, node, &copies);
        }
        let copies = self.nodes.iter().map(|node| copies[node]);
        Some(copies.filter(|&copy| heap.pending_site(copy).is_some()).collect())
    }
}

impl Search<'_> {
    fn near_walk(machine: &mut Machine, bounds: Bounds) -> Option<(Search<'_>, Region)> {
        let words = machine.stack.words();
        let top = &words[frames(words).take(bounds.frames).last()?.start..];
        let unfinished = resumptions(&mut machine.context.heap, top);
        let heap = &machine.context.heap;
        let (mut walk, mut named) = (Vec::new(), FxHashSet::default());
        for_each_in_frames(top, |value| walk.push(heap.resolve(value)));
        for (&value, index) in heap.roots.words().iter().zip(0..) {
            match machine.program.assigned_roots.contains(&Root(index)) {
                true => walk.push(heap.resolve(value)),
                false => _ = named.insert(heap.resolve(value)),
            }
        }
        let search = Search { heap, unfinished, named };
        let region = search.explore(walk.into_iter(), bounds);
        Some((search, region))
    }

    /// A variable, a table, a port or a continuation is never copied, nor is a thunk under evaluation
    /// whose frames are out of reach.
    fn is_copyable(&self, value: Value) -> bool {
        use Kind::{Closure, NameThunk, Pair, Promise, Record, Selector, Suspended, Thunk, Vector};
        let Some(header) = self.heap.header(value) else { return false };
        let is_plain = match header.kind() {
            Thunk | Selector | NameThunk | Suspended | Closure | Promise => true,
            Pair | Vector | Record => header.words() < LARGE_WORDS,
            _ => self.unfinished.contains_key(&value),
        };
        is_plain
            && !self.heap.never_moves(value)
            && !self.heap.has_identity(value)
            && !self.heap.is_rewired(value)
            && !self.named.contains(&value)
    }

    fn children(&self, node: Value) -> Vec<Value> {
        let mut children = Vec::new();
        let add = |child| {
            children.extend(Some(self.heap.resolve(child)).filter(|&it| self.is_copyable(it)))
        };
        match self.unfinished.get(&node) {
            Some(frames) => for_each_in_frames(frames, add),
            None => for_each_child(self.heap, node, add),
        }
        children
    }

    /// Goes breadth first from each value, so that a reader which lags far behind does not use up
    /// the search before it has found the reader in front.
    fn explore(&self, walk: impl Iterator<Item = Value>, bounds: Bounds) -> Region {
        let (mut region, mut bytes) = (Region::default(), 0);
        for first in walk.filter(|&value| self.is_copyable(value)) {
            let limit = bounds.bytes_for_all.min(bytes + bounds.bytes_for_each);
            let mut pending = VecDeque::from([first]);
            while let Some(node) = pending.pop_front().filter(|_| bytes < limit) {
                if *region.indices.entry(node).or_insert(region.nodes.len()) == region.nodes.len() {
                    region.nodes.push(node);
                    bytes += self.heap.bytes_of(node);
                    pending.extend(self.children(node));
                }
            }
        }
        region.children.resize(region.nodes.len(), Vec::new());
        region.parents.resize(region.nodes.len(), Vec::new());
        for (parent, &node) in region.nodes.iter().enumerate() {
            for child in self.children(node) {
                let Some(&child) = region.indices.get(&child) else {
                    region.boundary.push(parent);
                    continue;
                };
                region.children[parent].push(child);
                region.parents[child].push(parent);
            }
        }
        region
    }

    /// Which nodes lead to pending work, and to nothing beyond the region. `None` if none does.
    fn candidates(&self, region: &Region) -> Option<Vec<bool>> {
        let is_pending = |&at: &usize| {
            let node = region.nodes[at];
            self.heap.pending_site(node).is_some() || self.unfinished.contains_key(&node)
        };
        let is_lazy = spread((0..region.nodes.len()).filter(is_pending), &region.parents);
        let is_large = spread(region.boundary.iter().copied(), &region.parents);
        let both =
            Vec::from_iter(is_lazy.iter().zip(is_large).map(|(&lazy, large)| lazy && !large));
        both.contains(&true).then_some(both)
    }
}

/// Which indices can be reached from `seeds` along `edges`.
fn spread(seeds: impl Iterator<Item = usize>, edges: &[Vec<usize>]) -> Vec<bool> {
    let (mut is_reached, mut pending) = (vec![false; edges.len()], Vec::from_iter(seeds));
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut is_reached[index], true) {
            pending.extend(&edges[index]);
        }
    }
    is_reached
}

/// Walks the whole heap breadth first, so that each node is met by its shortest path from the roots. Also
/// returns the thunks and promises under evaluation that anything but the stack holds.
fn entrances(machine: &Machine, region: &Region, long_run: usize) -> (Vec<Entrance>, Vec<Value>) {
    let heap = &machine.context.heap;
    let (mut visited, mut inside) = (Visited::new(heap), Visited::new(heap));
    region.nodes.iter().for_each(|&node| _ = inside.insert(node));
    let (words, mut running) = (machine.stack.words(), Visited::new(heap));
    for frame in frames(words) {
        if let Some(Marker::Update | Marker::Promise) = frame.descriptor.marker() {
            running.insert(words[frame.end - 2]);
        }
    }
    let mut roots = [heap.roots.words(), &machine.context.dynamic].concat();
    let mut awaited = Vec::from_iter(roots.iter().copied().filter(|&root| running.contains(root)));
    for_each_in_frames(words, |value| roots.push(value));
    roots.retain(|&value| visited.insert(value));
    // Each node, with how many evaluated nodes come in a row before it.
    let mut pending = VecDeque::from_iter(roots.into_iter().map(|node| (node, 0)));
    let mut entrances = Vec::new();
    while let Some((holder, run)) = pending.pop_front() {
        let next_run = if holder.is_thunk() { 0 } else { run + 1 };
        for_each_child(heap, holder, |child| {
            pending.extend(visited.insert(child).then_some((child, next_run)));
            awaited.extend(running.contains(child).then_some(child));
            if inside.contains(child) && !inside.contains(holder) {
                let (target, is_far) = (region.indices[&child], run >= long_run);
                entrances.push(Entrance { holder, target, is_far });
            }
        });
    }
    (entrances, awaited)
}

/// Replaces each value in `node` that has a copy. This is no mutation, so the node is not rewired.
fn repoint(heap: &mut Heap, node: Value, copies: &FxHashMap<Value, Value>) {
    let Some(kind) = heap.kind(node).filter(|kind| !kind.is_raw()) else { return };
    let (words, mut changes) = (heap.body(node, kind).unwrap_or_default(), Vec::new());
    let mut note = |slot: usize| changes.extend(copies.get(&words[slot]).map(|&copy| (slot, copy)));
    if kind.holds_frames() {
        for frame in frames(words) {
            frame.descriptor.for_each_live(|slot| note(frame.start + slot));
        }
    } else {
        (0..words.len()).for_each(note);
    }
    for (slot, copy) in changes {
        // SAFETY: the slot is a word of `node` that holds a value.
        unsafe { heap.write(node.node().add(1 + slot), copy) };
    }
}
