//! One collection: Cheney's algorithm, into a survivor space and an old space at once.
//!
//! A copied node is left as an indirection to its copy, so stepping over an evaluated thunk and
//! following a forwarding pointer are the same step.
//!
//! Invariant: afterwards, every slot outside the young spaces and the unclean part of the stack
//! that points at a young node is in the remembered set.

use std::{io, mem};

use rustc_hash::FxHashSet;

use super::reach::Reach;
use super::recording::{Motion, Witness};
use super::select::{Selecting, follow};
use super::{Counts, Roots};
use crate::code::frame::Descriptor;
use crate::heap::remembered::Remembered;
use crate::heap::space::{Space, WORD};
use crate::heap::{Header, Heap, Kind, SymbolMarks, Value};

#[derive(Clone, Copy)]
struct Range {
    start: usize,
    bytes: usize,
}

impl Range {
    /// From the start of the lower space to the top of the higher.
    fn over(one: &Space, other: &Space) -> Range {
        let start = one.start.min(other.start) as usize;
        Range { start, bytes: one.top.max(other.top) as usize - start }
    }

    #[inline(always)]
    fn holds(self, node: *mut Value) -> bool {
        (node as usize).wrapping_sub(self.start) < self.bytes
    }
}

/// A space that is being filled, and how far its nodes have had their fields copied.
struct Target {
    space: Space,
    scanned: *mut Value,
}

/// The large vectors that a full collection has reached.
struct Large {
    range: Range,
    marked: FxHashSet<Value>,
    unscanned: Vec<Value>,
}

struct Copier<'a, const FULL: bool, W> {
    /// The nodes that stay young if they live.
    newborn: Range,
    condemned_young: Range,
    condemned_old: Range,
    statics: Range,
    large: Large,
    young_start: *mut Value,
    survivors: Target,
    old: Target,
    remembered: Remembered,
    reach: Reach<'a>,
    selecting: Selecting<'a>,
    symbols: SymbolMarks,
    code_nodes: usize,
    /// The bytes that a full collection has copied from one old space to the other.
    old_bytes: usize,
    witness: W,
}

pub(super) struct Copied {
    pub(super) bytes: usize,
    /// Those of them that went from a young space to the old one.
    pub(super) promoted: usize,
    /// The thunks and closures among them, if the collection was a full one.
    pub(super) code_nodes: usize,
}

/// Collects the young spaces, and the old one too if `FULL`. `spare` is for `LargeVectors::sweep`.
/// Unless it `ages` them, new nodes go straight to the old space. If the system refuses the memory,
/// nothing has been done.
pub(super) fn collect<const FULL: bool>(
    roots: &mut Roots,
    counts: &mut Counts,
    spare: usize,
    ages: bool,
    witness: impl Witness,
) -> io::Result<Copied> {
    let heap = &mut *roots.heap;
    // Copying makes no check, so each target is given room for all that could be sent to it.
    let condemned = heap.movable_bytes() - if FULL { 0 } else { heap.old.bytes() };
    let old = if FULL { &mut heap.spare_old } else { &mut heap.old };
    old.make_room(condemned)?;
    let (old, nursery) = (*old, Range::over(&heap.nursery, &heap.nursery));
    let can_age = ages && heap.spare_survivors.make_room(nursery.bytes).is_ok();
    if FULL {
        heap.remembered.clear();
    }
    let target = |space: Space| Target { space, scanned: space.top };
    let range = Range::over(&heap.large.space, &heap.large.space);
    let mut copier = Copier::<FULL, _> {
        newborn: if can_age { nursery } else { Range { start: 0, bytes: 0 } },
        large: Large { range, marked: FxHashSet::default(), unscanned: Vec::new() },
        condemned_young: Range::over(&heap.nursery, &heap.survivors),
        condemned_old: Range::over(&heap.old, &heap.old),
        statics: Range::over(&heap.statics, &heap.statics),
        young_start: heap.young_start,
        survivors: target(heap.spare_survivors),
        old: target(old),
        remembered: heap.remembered,
        reach: Reach::new(roots.program),
        selecting: Selecting { program: roots.program, roots: heap.roots, removed: 0 },
        symbols: if FULL { heap.symbols.no_marks() } else { SymbolMarks::default() },
        code_nodes: 0,
        old_bytes: 0,
        witness,
    };
    let stack = &mut *roots.stack;
    let bottom = if FULL { stack.space.start } else { stack.clean };
    // SAFETY: the machine is at a safepoint, so the stack is whole frames, and `clean` lies between two.
    stack.clean = unsafe { copier.scan_stack(bottom, stack.space.top) };
    // SAFETY: each of these holds a value.
    roots.dynamic.iter_mut().for_each(|list| unsafe { copier.scan_slot::<false>(list) });
    // What the program is working on goes first, so that it ages and is not promoted at once.
    copier.drain();
    if FULL {
        counts.globals_released += copier.scan_roots(heap);
    } else {
        copier.scan_remembered(heap.remembered.entries.words().len());
    }
    copier.move_identities(heap);
    heap.move_weak_thunks(|node| Some(follow(node)).filter(|&moved| !copier.is_dead(moved)));
    counts.selectors_removed += copier.selecting.removed;
    let into_old = copier.old.space.bytes() - old.bytes();
    let (bytes, promoted) =
        (copier.survivors.space.bytes() + into_old, into_old - copier.old_bytes);
    let copied = Copied { bytes, promoted, code_nodes: copier.code_nodes };
    copier.flip(heap, spare);
    Ok(copied)
}

impl<const FULL: bool, W: Witness> Copier<'_, FULL, W> {
    #[inline(always)]
    fn is_condemned(&self, node: *mut Value) -> bool {
        self.condemned_young.holds(node) || (FULL && self.condemned_old.holds(node))
    }

    #[inline(always)]
    fn is_young(&self, value: Value) -> bool {
        value.is_pointer() && value.node() >= self.young_start
    }

    /// Where `value` is after this collection. `promote` sends it to the old space at any age.
    #[inline(always)]
    fn evacuate(&mut self, mut value: Value, promote: bool) -> Value {
        while value.is_pointer() {
            let node = value.node();
            if !self.is_condemned(node) {
                if FULL && self.statics.holds(node) {
                    self.reach.code(Header(value.first_word().0).site());
                } else if FULL && self.large.range.holds(node) {
                    self.mark(value);
                }
                break;
            }
            let word = value.first_word();
            value = match Header::of(word) {
                None => {
                    self.witness.note(value, Motion::Passed(word));
                    word
                }
                Some(header) if header.kind() == Kind::Selector && self.select(value) => value,
                Some(header) => return self.copy(value, header, promote),
            };
        }
        if FULL {
            self.symbols.mark(value);
        }
        value
    }

    #[cold]
    fn mark(&mut self, vector: Value) {
        if self.large.marked.insert(vector) {
            self.large.unscanned.push(vector);
        }
    }

    /// Whether `value`, which is no indirection, is a node that this collection has not kept.
    fn is_dead(&self, value: Value) -> bool {
        let is_unmarked =
            || self.large.range.holds(value.node()) && !self.large.marked.contains(&value);
        value.is_pointer() && (self.is_condemned(value.node()) || (FULL && is_unmarked()))
    }

    #[inline(always)]
    fn copy(&mut self, value: Value, header: Header, promote: bool) -> Value {
        let (node, words) = (value.node(), header.words());
        if FULL && node < self.young_start {
            self.old_bytes += words * WORD;
        }
        let stays_young = !promote && self.newborn.holds(node);
        let space = if stays_young { &mut self.survivors.space } else { &mut self.old.space };
        let copy = space.top;
        space.top = copy.wrapping_add(words);
        let moved = Value::pointer(copy, value.tag());
        // SAFETY: a target has room for everything condemned, and every space has a margin after
        // its top, so small nodes can all be copied as four words.
        unsafe {
            if words <= 4 {
                copy.cast::<[Value; 4]>().write(node.cast::<[Value; 4]>().read());
            } else {
                copy.copy_from_nonoverlapping(node, words);
            }
            node.write(moved);
        }
        self.witness.note(value, Motion::Copied(moved));
        moved
    }

    #[inline(never)]
    fn select(&mut self, selector: Value) -> bool {
        let (young, old) = (self.condemned_young, self.condemned_old);
        self.selecting.reduce(selector, |node| young.holds(node) || (FULL && old.holds(node)))
    }

    /// # Safety
    /// `slot` holds a value. `OLD` says that the slot lies outside the young spaces.
    #[inline(always)]
    unsafe fn scan_slot<const OLD: bool>(&mut self, slot: *mut Value) {
        self.witness.visit(slot);
        // SAFETY: the caller's promise.
        let value = self.evacuate(unsafe { *slot }, OLD && !FULL);
        // SAFETY: the caller's promise.
        unsafe { slot.write(value) };
        if OLD && self.is_young(value) {
            self.remembered.add(slot);
        }
    }

    /// Scans the frame that ends at `top`, and returns its start and whether it points at anything young.
    ///
    /// # Safety
    /// A whole frame ends at `top`.
    #[inline(always)]
    unsafe fn scan_frame<const OLD: bool>(&mut self, top: *mut Value) -> (*mut Value, bool) {
        // SAFETY: the caller's promise.
        let descriptor = Descriptor::of(unsafe { *top.sub(1) });
        let start = top.wrapping_sub(descriptor.slots() + 1);
        let mut holds_young = false;
        // SAFETY: the descriptor names the slots that hold values.
        descriptor.for_each_live(|slot| unsafe {
            self.scan_slot::<OLD>(start.add(slot));
            holds_young |= self.is_young(*start.add(slot));
        });
        if FULL {
            self.reach.frame(descriptor);
        }
        (start, holds_young)
    }

    /// Returns the new watermark: no frame below it points at a young node, so a minor collection
    /// can stop there.
    ///
    /// # Safety
    /// The words from `bottom` to `top` are whole frames.
    unsafe fn scan_stack(&mut self, bottom: *mut Value, mut top: *mut Value) -> *mut Value {
        let mut clean = top;
        while top > bottom {
            // SAFETY: the caller's promise.
            let (start, holds_young) = unsafe { self.scan_frame::<false>(top) };
            top = start;
            if holds_young {
                clean = start;
            }
        }
        clean
    }

    /// Scans the copies in one target until it has caught up.
    #[inline(never)]
    fn scan_target<const OLD: bool>(&mut self) {
        let mut node = if OLD { self.old.scanned } else { self.survivors.scanned };
        while node < if OLD { self.old.space.top } else { self.survivors.space.top } {
            // SAFETY: a target is a run of whole nodes, none of them an indirection.
            unsafe {
                let header = Header((*node).0);
                let (kind, end) = (header.kind(), node.add(header.words()));
                if FULL && kind.holds_code() {
                    self.code_nodes += 1;
                    self.reach.code(header.site());
                }
                if kind.holds_frames() {
                    self.scan_saved_frames::<OLD>(node.add(1), end);
                } else if !kind.is_raw() {
                    (1..header.words()).for_each(|field| self.scan_slot::<OLD>(node.add(field)));
                }
                node = end;
            }
        }
        *(if OLD { &mut self.old.scanned } else { &mut self.survivors.scanned }) = node;
    }

    /// # Safety
    /// The words from `bottom` to `top` are whole frames.
    #[inline(never)]
    unsafe fn scan_saved_frames<const OLD: bool>(
        &mut self,
        bottom: *mut Value,
        mut top: *mut Value,
    ) {
        while top > bottom {
            // SAFETY: the caller's promise.
            top = unsafe { self.scan_frame::<OLD>(top) }.0;
        }
    }

    fn drain(&mut self) {
        while self.survivors.scanned < self.survivors.space.top
            || self.old.scanned < self.old.space.top
            || !self.large.unscanned.is_empty()
        {
            self.scan_target::<false>();
            self.scan_target::<true>();
            if let Some(vector) = self.large.unscanned.pop() {
                // SAFETY: the header counts the words of its node.
                unsafe {
                    self.scan_old_words(vector.node(), Header(vector.first_word().0).words())
                };
            }
        }
    }

    /// # Safety
    /// These words lie outside the young spaces, and hold values. The first may be a header.
    #[inline(always)]
    unsafe fn scan_old_words(&mut self, first: *mut Value, count: usize) {
        // SAFETY: the caller's promise.
        unsafe {
            let start = usize::from(Header::of(*first).is_some());
            (start..count).for_each(|index| self.scan_slot::<true>(first.add(index)));
        }
    }

    /// Scans the first `count` entries of the remembered set, and drops them from it.
    fn scan_remembered(&mut self, count: usize) {
        for index in 0..count {
            let (first, words) = self.remembered.open(index);
            // SAFETY: the barrier recorded these, and old nodes move only in a full collection.
            unsafe { self.scan_old_words(first, words) };
        }
        self.drain();
        self.remembered.entries.drop_front(count);
    }

    /// Scans the roots that are still needed, and returns how many globals were released.
    fn scan_roots(&mut self, heap: &mut Heap) -> u64 {
        let slot = |index: usize| heap.roots.start.wrapping_add(index);
        let mut is_live: Vec<bool> = heap.holds.iter().map(|hold| !hold.is_releasable()).collect();
        for index in (0..is_live.len()).filter(|&index| is_live[index]) {
            // SAFETY: each root holds a value.
            unsafe { self.scan_slot::<true>(slot(index)) };
        }
        self.drain();
        while let Some(root) = self.reach.globals.pop() {
            if !mem::replace(&mut is_live[root.index()], true) {
                // SAFETY: each root holds a value.
                unsafe { self.scan_slot::<true>(slot(root.index())) };
                self.drain();
            }
        }
        let mut released = 0;
        for index in (0..is_live.len()).filter(|&index| !is_live[index]) {
            // A dead global that holds no node keeps its value, which may be a symbol.
            let value = heap.roots.words()[index];
            self.symbols.mark(value);
            if self.is_dead(value) {
                // SAFETY: the index is that of a root.
                unsafe { slot(index).write(Value::UNBOUND) };
                released += 1;
            }
        }
        released
    }

    /// Rekeys the identity tables by the new addresses, and drops the nodes that died.
    fn move_identities(&self, heap: &mut Heap) {
        let tables = &mut heap.identities;
        let old = if FULL { mem::take(&mut tables.old) } else { Default::default() };
        for (value, number) in mem::take(&mut tables.young).into_iter().chain(old) {
            let moved = follow(value);
            if moved.is_pointer() && !self.is_dead(moved) && moved.tag() == value.tag() {
                let table = if self.is_young(moved) { &mut tables.young } else { &mut tables.old };
                table.insert(moved, number);
            }
        }
    }

    /// Makes the targets the heap's spaces, and frees all that was not reached.
    fn flip(self, heap: &mut Heap, spare: usize) {
        assert!(self.survivors.space.has_margin() && self.old.space.has_margin());
        heap.collections += 1;
        heap.collected_bytes += heap.nursery.bytes() as u64 + 1;
        heap.nursery.clear();
        heap.spare_survivors = mem::replace(&mut heap.survivors, self.survivors.space);
        heap.spare_survivors.clear();
        let former = mem::replace(&mut heap.old, self.old.space);
        if FULL {
            heap.spare_old = former;
            heap.spare_old.clear();
            heap.large.sweep(self.large.marked.into_iter().collect(), spare);
            if W::FREES_SYMBOLS {
                heap.symbols.sweep(&self.symbols);
            }
        }
        heap.remembered = self.remembered;
    }
}
