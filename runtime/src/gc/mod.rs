//! The collector: generational and copying. This file decides when to collect, and how much.
//!
//! A node is born in the nursery, moves to a survivor space if it lives through one collection,
//! and to the old space if it lives through two.
//!
//! # Note: the dead cell that drags its stream
//!
//! While `(stream-ref integers n)` runs, the stream's last cell is always live. If that cell were
//! promoted, its update would tie every later cell to the old space, although the cell itself is dead
//! by then. Ageing keeps the cell young, in full collections too. Where it is promoted anyway, a full
//! collection ends the drag, so one is made whenever it is cheap beside the allocation since the last.
//!
//! While a large structure is being built, ageing only copies each of its nodes once more. So when much
//! of the nursery has lived through two collections, the next few promote all that lives at once.

mod copy;
pub(crate) mod reach;
pub mod recording;
pub(crate) mod select;
mod sizing;
mod verify;
pub(crate) mod walk;

use std::mem;
use std::time::Duration;

use recording::Witness;
pub use sizing::Sizing;
pub use walk::for_each_child;

use crate::code::program::Program;
use crate::code::stack::Stack;
use crate::fault::{Fault, Outcome};
use crate::heap::space::SMALL_PAGED;
use crate::heap::{Heap, Value};
use crate::platform::clock::Instant;

/// The smallest nursery fits the second-level cache; it grows while much of it survives.
const MIN_NURSERY: usize = 512 << 10;
/// The nursery grows beyond this only beside a live heap of twice its size.
const USUAL_NURSERY: usize = 4 << 20;
/// The growth of the old space that is allowed on top of a share of what was live.
const OLD_ALLOWANCE: usize = 512 << 10;
/// A heap that fits the cache is cheap to copy, so it is given less room to grow.
const SMALL_HEAP: usize = 2 << 20;
/// A full collection is cheap once this many bytes have been allocated for each that it would scan.
const CHEAP_RATIO: u64 = 256;
/// So many minor collections in a row may do without ageing.
const UNAGED_COLLECTIONS: u32 = 14;
/// What an emptied space keeps from the system, to be used again without page faults.
const MIN_KEPT: usize = 4 << 20;
const MAX_KEPT: usize = 64 << 20;
/// Collections come only at polls, so a small fixed nursery gets a poll for each so many of its bytes.
const NURSERY_BYTES_PER_TICK: usize = 256;

/// Everything that points into the heap, with the machine at a safepoint.
pub(crate) struct Roots<'a> {
    pub(crate) heap: &'a mut Heap,
    pub(crate) stack: &'a mut Stack,
    pub(crate) program: &'a Program,
    pub(crate) dynamic: &'a mut [Value; 3],
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub bytes_allocated: u64,
    pub bytes_copied: u64,
    pub minor_collections: u64,
    pub major_collections: u64,
    pub thunks_created: u64,
    pub thunks_forced: u64,
    pub thunks_run_ahead: u64,
    pub speculations_aborted: u64,
    /// The thunks that optimised code has run ahead without making them.
    pub(crate) inlined_speculations: u64,
    pub selectors_removed: u64,
    pub globals_released: u64,
}

/// What all the collections so far have taken.
#[derive(Clone, Copy, Default)]
pub(crate) struct Costs {
    pub(crate) time: Duration,
    pub(crate) longest_pause: Duration,
    /// Every space, both halves of a copy, and the stack.
    pub(crate) peak_bytes: usize,
}

/// What one collection did. The sizes are in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    pub is_full: bool,
    pub pause: Duration,
    /// Since the collection before.
    pub allocated: u64,
    pub copied: usize,
    /// What went from a young space to the old one.
    pub promoted: usize,
    /// The nodes that are left, and the stack. A minor collection leaves dead old nodes too.
    pub live: usize,
}

/// Is told of each collection as it ends.
pub type Log = Box<dyn FnMut(&Record)>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Collection {
    Minor,
    Full,
    /// A full collection that left too little room to go on without thrashing.
    OverLimit,
}

pub struct Collector {
    pub log: Option<Log>,
    pub(crate) stress: bool,
    fixed: Sizing,
    pub(crate) counts: Counts,
    pub(crate) costs: Costs,
    nursery_bytes: usize,
    /// The bytes of the nodes that the last full collection kept, and how many of those hold code.
    live: usize,
    code_nodes: usize,
    /// The bytes of the symbols that the last full collection kept, and the next may free.
    live_symbols: usize,
    /// The size of the old space that calls for a full collection.
    old_limit: usize,
    /// The size by which the policies should see one. They see only the collections that come at a poll,
    /// so those that the host or the optimiser asks for must not put the next of those off.
    wanted_limit: usize,
    /// A limit on the nursery, for while growth has to be noticed early.
    widest_nursery: usize,
    allocated_at_full: u64,
    is_postponed: bool,
    /// How many of the next minor collections are to do without ageing.
    unaged: u32,
}

impl Collector {
    pub(crate) fn new(heap: &mut Heap, fixed: Sizing, stress: bool) -> Collector {
        assert!(fixed.nursery.is_none_or(|bytes| bytes <= Sizing::max_nursery(heap.max_bytes)));
        let mut collector = Collector {
            log: None,
            stress,
            fixed,
            counts: Counts::default(),
            costs: Costs::default(),
            nursery_bytes: 0,
            live: 0,
            code_nodes: 0,
            live_symbols: 0,
            old_limit: OLD_ALLOWANCE,
            wanted_limit: OLD_ALLOWANCE,
            widest_nursery: usize::MAX,
            allocated_at_full: 0,
            is_postponed: false,
            unaged: 0,
        };
        collector.resize_nursery(heap, MIN_NURSERY);
        collector
    }

    /// Puts the next collection off until `bytes` are allocated, if the limit allows, so that
    /// nodes keep their addresses and indirections stay to be seen.
    pub fn postpone(&mut self, heap: &mut Heap, bytes: usize) {
        heap.limit = heap.nursery.start.wrapping_byte_add(bytes.min(heap.max_bytes / 8));
        self.is_postponed = true;
    }

    /// False once there has been a collection since `postpone`.
    pub fn is_postponed(&self) -> bool {
        self.is_postponed
    }

    /// Undoes `postpone`.
    pub fn reschedule(&mut self, heap: &mut Heap) {
        self.resize_nursery(heap, self.nursery_bytes);
    }

    fn resize_nursery(&mut self, heap: &mut Heap, bytes: usize) {
        let adapted = bytes.max(MIN_NURSERY).min(heap.max_nursery).next_multiple_of(4096);
        self.nursery_bytes = self.fixed.nursery.unwrap_or(adapted);
        let bytes = self.fixed.nursery.unwrap_or(adapted.min(self.widest_nursery));
        heap.limit = heap.nursery.start.wrapping_byte_add(bytes);
        self.is_postponed = false;
    }

    /// The most fuel between two polls that lets a collection come on time.
    #[inline]
    pub(crate) fn max_fuel(&self) -> i64 {
        match self.fixed.nursery {
            _ if self.stress => 0,
            Some(bytes) => (bytes / NURSERY_BYTES_PER_TICK) as i64,
            None => i64::MAX,
        }
    }

    /// All that has been allocated up to now.
    pub(crate) fn bytes_allocated(&self, heap: &Heap) -> u64 {
        self.counts.bytes_allocated + heap.nursery.bytes() as u64 + heap.large.allocated
    }

    /// The thunks and closures that the last full collection found.
    pub(crate) fn code_nodes(&self) -> usize {
        self.code_nodes
    }

    pub(crate) fn wants_collection(&self, heap: &Heap) -> bool {
        heap.is_due() || (self.stress && !self.is_postponed)
    }

    /// Brings the next full collection forward to when the old space reaches `bytes`.
    pub(crate) fn collect_in_full_by(&mut self, bytes: usize) {
        self.wanted_limit = self.wanted_limit.min(bytes);
    }

    /// Brings the next full collection forward to the first poll after any allocation.
    pub(crate) fn collect_in_full_soon(&mut self, heap: &mut Heap) {
        self.old_limit = 0;
        heap.limit = heap.nursery.start;
    }

    pub(crate) fn limit_nursery(&mut self, heap: &mut Heap, bytes: usize) {
        self.widest_nursery = bytes;
        if self.nursery_bytes > bytes {
            self.reschedule(heap);
        }
    }

    /// Makes whichever collection is due. Fails only if the system refuses the memory.
    pub(crate) fn collect(&mut self, roots: &mut Roots) -> Outcome<Collection> {
        if !self.is_full_due(roots) {
            self.collect_young(roots)?;
            return Ok(Collection::Minor);
        }
        self.collect_in_full(roots, ())?;
        self.wanted_limit = self.old_limit;
        self.adapt_nursery(roots.heap);
        let (heap, movable) = (&*roots.heap, roots.heap.movable_bytes());
        let is_over = heap.footprint(movable + movable / 8 + self.nursery_bytes) > heap.max_bytes;
        Ok(if is_over { Collection::OverLimit } else { Collection::Full })
    }

    fn collect_young(&mut self, roots: &mut Roots) -> Outcome<()> {
        let (aged, old) = (roots.heap.survivors.bytes(), roots.heap.old.bytes());
        self.copy::<false>(roots, ())?;
        self.counts.minor_collections += 1;
        if self.unaged > 0 {
            self.unaged -= 1;
            return Ok(());
        }
        let (survived, promoted) = (roots.heap.survivors.bytes(), roots.heap.old.bytes() - old);
        let is_building = aged.min(survived) > self.nursery_bytes / 4 && promoted > aged - aged / 8;
        if is_building && self.live > SMALL_HEAP {
            self.unaged = UNAGED_COLLECTIONS;
        }
        self.adapt_nursery(roots.heap);
        Ok(())
    }

    fn is_full_due(&self, roots: &Roots) -> bool {
        let heap = &*roots.heap;
        if heap.footprint(heap.movable_bytes()) > heap.max_bytes {
            return true;
        }
        if self.stress {
            return (self.counts.minor_collections + self.counts.major_collections) % 4 == 3;
        }
        let cost = self.live + self.live_symbols + roots.stack.space.bytes() + heap.roots.bytes();
        let is_cheap =
            self.bytes_allocated(heap) - self.allocated_at_full >= CHEAP_RATIO * cost as u64;
        heap.kept_bytes() >= self.old_limit.min(self.granted_limit(heap))
            || heap.symbols.collectable_bytes() >= self.live_symbols + cost + OLD_ALLOWANCE
            || (is_cheap && self.fixed.growth.is_none())
    }

    /// Under a fixed growth, the policies get an early look only where the heap limit is at stake:
    /// while a pile is being run, and once half of the room is taken.
    fn granted_limit(&self, heap: &Heap) -> usize {
        let is_watched_closely = self.widest_nursery != usize::MAX;
        match self.fixed.growth {
            Some(_) if !is_watched_closely => self.wanted_limit.max(heap.room() / 2),
            _ => self.wanted_limit,
        }
    }

    /// Tells `witness` of each move. Fails only if the system refuses the memory.
    pub(crate) fn collect_in_full(
        &mut self,
        roots: &mut Roots,
        witness: impl Witness,
    ) -> Outcome<()> {
        let heap = &mut *roots.heap;
        heap.spare_old.take_pages(&mut heap.old, usize::MAX);
        self.give_back(roots);
        self.copy::<true>(roots, witness)?;
        (self.counts.major_collections, self.unaged) = (self.counts.major_collections + 1, 0);
        self.live = roots.heap.kept_bytes();
        self.live_symbols = roots.heap.symbols.collectable_bytes();
        let growth = self.fixed.growth.unwrap_or(if self.live < SMALL_HEAP { 1.75 } else { 2.5 });
        let grown = ((self.live as f64 * growth) as usize).min(roots.heap.max_bytes);
        self.old_limit = grown + roots.stack.space.bytes() + OLD_ALLOWANCE;
        self.allocated_at_full = self.counts.bytes_allocated;
        let heap = &mut *roots.heap;
        heap.old.take_pages(&mut heap.spare_old, self.old_limit);
        self.give_back(roots);
        Ok(())
    }

    /// Keeping emptied memory saves faulting it in again. Memory is kept only in a modest heap, and at
    /// most a sixteenth of the limit for each space, so that the process never passes the limit.
    fn spare_bytes(&self, heap: &Heap) -> usize {
        let is_modest = heap.footprint(heap.movable_bytes().max(self.live)) < heap.max_bytes / 4;
        if is_modest { MAX_KEPT.min(heap.max_bytes / 16) } else { 0 }
    }

    /// The two old spaces keep what the next cycle needs: one grows to its limit, and is copied.
    fn give_back(&self, roots: &mut Roots) {
        let (heap, stack) = (&mut *roots.heap, &mut roots.stack.space);
        let spare = self.spare_bytes(heap);
        let most = if spare == 0 { 0 } else { heap.max_bytes / 8 };
        heap.old.trim(self.old_limit.max(MIN_KEPT).min(most));
        let rest = (self.old_limit + self.live).saturating_sub(heap.old.touched_bytes());
        heap.spare_old.trim(rest.max(self.old_limit.clamp(MIN_KEPT, SMALL_PAGED)).min(most));
        for space in [&mut heap.nursery, &mut heap.spare_survivors, &mut heap.remembered.entries] {
            space.trim(self.nursery_bytes + self.nursery_bytes.min(spare));
        }
        stack.trim(stack.bytes() + spare);
    }

    fn copy<const FULL: bool>(&mut self, roots: &mut Roots, witness: impl Witness) -> Outcome<()> {
        let (began, heap) = (Instant::now(), &mut *roots.heap);
        heap.clear_dropped_handles();
        heap.settle_weak_thunks();
        heap.stack_bytes = roots.stack.space.bytes();
        let allocated = heap.nursery.bytes();
        let in_use = allocated + heap.kept_bytes() + heap.stack_bytes;
        let spare = self.spare_bytes(heap).min(self.old_limit.max(MIN_KEPT));
        let ages = FULL || self.unaged == 0;
        let copied = copy::collect::<FULL>(roots, &mut self.counts, spare, ages, witness)
            .map_err(|_| Fault::heap_limit())?;
        if FULL {
            self.code_nodes = copied.code_nodes;
        }
        let allocated = allocated as u64 + mem::take(&mut roots.heap.large.allocated);
        self.counts.bytes_allocated += allocated;
        self.counts.bytes_copied += copied.bytes as u64;
        let (pause, costs) = (began.elapsed(), &mut self.costs);
        costs.time += pause;
        costs.longest_pause = costs.longest_pause.max(pause);
        costs.peak_bytes = costs.peak_bytes.max(in_use + copied.bytes);
        if let Some(log) = &mut self.log {
            let (copied, promoted) = (copied.bytes, copied.promoted);
            let live = roots.heap.kept_bytes() + roots.heap.stack_bytes;
            log(&Record { is_full: FULL, pause, allocated, copied, promoted, live });
        }
        self.reschedule(roots.heap);
        // One primitive may have taken the nursery far past its limit.
        roots.heap.nursery.trim(2 * roots.heap.max_nursery);
        if self.stress {
            verify::verify(roots);
        }
        Ok(())
    }

    /// A larger nursery gives nodes longer to die. That is no help if nearly all of them live on.
    fn adapt_nursery(&mut self, heap: &mut Heap) {
        let (survived, bytes) = (heap.survivors.bytes(), self.nursery_bytes);
        let used = bytes.min(self.widest_nursery);
        let wanted = match survived {
            _ if survived < used / 128 => bytes - bytes / 4,
            _ if (used / 24..used / 2).contains(&survived) => 2 * bytes,
            _ => bytes,
        };
        let live = self.live.max(survived);
        let useful = live.saturating_mul(32).min(USUAL_NURSERY.max(live / 2));
        self.resize_nursery(heap, wanted.min(useful));
    }
}
