//! The collector: generational and copying. This file decides when to collect, and how much.
//!
//! A node is born in the nursery, moves to a survivor space if it lives through one collection,
//! and to the old space if it lives through two.
//!
//! # Note: the dead cell that drags its stream
//!
//! A stream's last cell is always live. If it were promoted, its update would tie every later cell
//! to the old space, although it is itself dead by then. Ageing keeps that cell young, in full
//! collections too; and where it is promoted anyway, a full collection ends the drag, so one is
//! made whenever it is cheap beside the allocation since the last.

mod close_watch;
mod copy;
mod peaks;
pub(crate) mod piles;
pub(crate) mod reach;
pub mod recording;
mod select;
mod statistics;
pub(crate) mod survey;
mod verify;
pub(crate) mod walk;

use std::mem;

pub use peaks::Peak;
pub use statistics::{Counts, Sample, Statistics};
pub use survey::{Holder, Holding, Share, Survey};

use crate::code::program::Program;
use crate::code::stack::Stack;
use crate::fault::{Fault, Outcome};
use crate::heap::limit::most_nursery;
use crate::heap::{Heap, Value};
use crate::platform::clock::Instant;

/// The smallest nursery fits the second-level cache; it grows while much of it survives.
const MIN_NURSERY: usize = 512 << 10;
/// It grows beyond this only beside a heap of the same size.
const USUAL_NURSERY: usize = 4 << 20;
/// The growth of the old space that is allowed on top of a share of what was live.
const OLD_ALLOWANCE: usize = 512 << 10;
/// A heap that fits the cache is cheap to copy, so it is given less room to grow.
const SMALL_HEAP: usize = 2 << 20;
/// What an emptied space keeps from the system, to be used again without page faults.
const MIN_KEPT: usize = 4 << 20;
const MAX_KEPT: usize = 64 << 20;

/// What the host wants to see. Each costs something, so the default is none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Watch {
    /// Count thunks in native code too, sample more often, and survey the heap at its peak.
    pub statistics: bool,
    /// Record the live bytes of each site with each sample.
    pub sites: bool,
    /// Collect in full so often that the peak of the live bytes is known closely.
    pub peak: bool,
    /// Count each step in native code too, even where that need not poll.
    pub steps: bool,
    /// Stop with `Event::Sampled` after a full collection.
    pub samples: bool,
}

/// Everything that points into the heap, with the machine at rest.
pub(crate) struct Roots<'a> {
    pub(crate) heap: &'a mut Heap,
    pub(crate) stack: &'a mut Stack,
    pub(crate) program: &'a Program,
    pub(crate) dynamic: &'a mut [Value; 3],
    /// The machine's clock, to date samples by.
    pub(crate) steps: u64,
}

pub struct Collector {
    pub(crate) stress: bool,
    pub watch: Watch,
    pub(crate) counts: Counts,
    record: statistics::Record,
    nursery_bytes: usize,
    /// What the last full collection left in the heap.
    live: usize,
    code_nodes: usize,
    /// The size of the old space that calls for a full collection.
    old_limit: usize,
    /// A limit on the nursery, for while growth has to be noticed early.
    widest_nursery: usize,
    allocated_at_full: u64,
    is_postponed: bool,
    /// Stop with `Event::Sampled` in place of the next collection, so that the host can record it.
    pub hands_over: bool,
    pub(crate) recording: Option<recording::Recording>,
}

impl Collector {
    pub(crate) fn new(heap: &mut Heap, stress: bool, watch: Watch) -> Collector {
        let mut collector = Collector {
            stress,
            watch,
            counts: Counts::default(),
            record: statistics::Record::default(),
            nursery_bytes: 0,
            live: 0,
            code_nodes: 0,
            old_limit: OLD_ALLOWANCE,
            widest_nursery: usize::MAX,
            allocated_at_full: 0,
            is_postponed: false,
            hands_over: false,
            recording: None,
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

    /// Sets the usual time for the next collection, after `postpone` or a change of `watch`.
    pub fn reschedule(&mut self, heap: &mut Heap) {
        self.resize_nursery(heap, self.nursery_bytes);
    }

    fn resize_nursery(&mut self, heap: &mut Heap, bytes: usize) {
        let most = most_nursery(heap.max_bytes);
        self.nursery_bytes = bytes.max(MIN_NURSERY).min(most).next_multiple_of(4096);
        let interval = self.profile_interval().min(self.peak_interval());
        let bytes = (self.nursery_bytes.min(self.widest_nursery) as u64).min(interval) as usize;
        heap.limit = heap.nursery.start.wrapping_byte_add(bytes);
        self.is_postponed = false;
    }

    /// The allocation between the samples of a profile, which has to be smooth at any scale.
    fn profile_interval(&self) -> u64 {
        let fine = (self.counts.bytes_allocated / 64).max(self.record.latest() as u64 / 8).max(256);
        if self.watch.sites { fine.next_multiple_of(8) } else { u64::MAX }
    }

    /// Whether samples are wanted so often that the usual time between polls would miss them.
    pub(crate) fn is_watching_closely(&self) -> bool {
        self.profile_interval().min(self.peak_interval()) < 64 << 10
    }

    /// The thunks and closures that the last full collection found.
    pub(crate) fn code_nodes(&self) -> usize {
        self.code_nodes
    }

    pub(crate) fn wants_collection(&self, heap: &Heap) -> bool {
        heap.is_due() || (self.stress && !self.is_postponed) || self.may_have_new_peak(heap)
    }

    /// Brings the next full collection forward to when the old space reaches `bytes`.
    pub(crate) fn collect_in_full_by(&mut self, bytes: usize) {
        self.old_limit = self.old_limit.min(bytes);
    }

    pub(crate) fn limit_nursery(&mut self, heap: &mut Heap, bytes: usize) {
        self.widest_nursery = bytes;
        if self.nursery_bytes > bytes {
            self.resize_nursery(heap, self.nursery_bytes);
        }
    }

    /// Brings the next full collection forward to the first poll after any allocation.
    pub(crate) fn collect_in_full_soon(&mut self, heap: &mut Heap) {
        self.old_limit = 0;
        heap.limit = heap.nursery.start;
    }

    /// Returns the live bytes if the collection was a full one. Fails at the heap limit.
    pub(crate) fn collect(&mut self, roots: &mut Roots) -> Outcome<Option<usize>> {
        let is_full = self.is_full_due(roots);
        if is_full {
            self.collect_in_full(roots)?;
        } else {
            self.copy::<false>(roots)?;
            self.counts.minor_collections += 1;
            self.look_for_peak(roots)?;
        }
        self.adapt_nursery(roots.heap);
        if is_full && self.is_over_limit(roots.heap) {
            self.record.peaks.set_highest(survey::take(roots));
            return Err(Fault::heap_limit());
        }
        Ok(is_full.then_some(self.live))
    }

    fn is_full_due(&self, roots: &Roots) -> bool {
        let heap = &*roots.heap;
        if heap.footprint(heap.movable_bytes()) > heap.max_bytes {
            return true;
        }
        if self.stress {
            return (self.counts.minor_collections + self.counts.major_collections) % 4 == 3;
        }
        let cost = self.live + roots.stack.space.bytes() + heap.roots.bytes();
        let since =
            self.counts.bytes_allocated - self.allocated_at_full + heap.nursery.bytes() as u64;
        // Statistics should show soon enough, beside the length of the run, that data were let go.
        let cheap_after = match self.watch.statistics {
            true => (self.counts.bytes_allocated / 16 / cost.max(1) as u64).clamp(3, 16),
            false => 256,
        };
        heap.kept_bytes() >= self.old_limit
            || since >= self.profile_interval().min(cheap_after * cost as u64)
    }

    /// After a full collection: whether too little room is left to go on without thrashing.
    fn is_over_limit(&self, heap: &Heap) -> bool {
        let movable = heap.movable_bytes();
        heap.footprint(movable + movable / 8 + self.nursery_bytes) > heap.max_bytes
    }

    /// Fails only if the system refuses the memory.
    pub(crate) fn collect_in_full(&mut self, roots: &mut Roots) -> Outcome<()> {
        self.give_back(roots);
        self.copy::<true>(roots)?;
        self.counts.major_collections += 1;
        self.live = roots.heap.kept_bytes();
        let growth = match self.live {
            live if self.watch.statistics => live / 2,
            live @ ..SMALL_HEAP => 3 * live / 4,
            live => 3 * live / 2,
        };
        self.old_limit = self.live + growth + roots.stack.space.bytes() + OLD_ALLOWANCE;
        self.allocated_at_full = self.counts.bytes_allocated;
        self.give_back(roots);
        self.record.sample(roots, self.counts.bytes_allocated, self.watch);
        Ok(())
    }

    /// Keeping emptied memory saves faulting it in again. It is kept only in a modest heap, and at
    /// most a sixteenth of the limit for each space, so that it never takes the process past that.
    fn spare_bytes(&self, heap: &Heap) -> usize {
        let is_modest = heap.footprint(heap.movable_bytes().max(self.live)) < heap.max_bytes / 4;
        if is_modest { MAX_KEPT.min(heap.max_bytes / 16) } else { 0 }
    }

    fn give_back(&self, roots: &mut Roots) {
        let (heap, stack) = (&mut *roots.heap, &mut roots.stack.space);
        let spare = self.spare_bytes(heap);
        let wanted = spare.min(self.old_limit.max(MIN_KEPT));
        [&mut heap.old, &mut heap.spare_old].into_iter().for_each(|space| space.trim(wanted));
        for space in [&mut heap.nursery, &mut heap.spare_survivors, &mut heap.remembered.entries] {
            space.trim(self.nursery_bytes + self.nursery_bytes.min(spare));
        }
        stack.trim(stack.bytes() + spare);
    }

    fn copy<const FULL: bool>(&mut self, roots: &mut Roots) -> Outcome<()> {
        let began = Instant::now();
        let before = statistics::bytes_in_use(roots.heap, roots.stack);
        let allocated = roots.heap.nursery.bytes();
        roots.heap.clear_returned_roots();
        roots.heap.stack_bytes = roots.stack.space.bytes();
        let spare = self.spare_bytes(roots.heap).min(self.old_limit.max(MIN_KEPT));
        let copied = match &mut self.recording {
            Some(recording) if FULL => {
                copy::collect::<true>(roots, &mut self.counts, spare, recording)
            }
            _ => copy::collect::<FULL>(roots, &mut self.counts, spare, ()),
        };
        let copy::Copied { bytes: copied, code_nodes } = copied.map_err(|_| Fault::heap_limit())?;
        if FULL {
            self.code_nodes = code_nodes;
        }
        self.counts.bytes_allocated +=
            allocated as u64 + mem::take(&mut roots.heap.large.allocated);
        self.counts.bytes_copied += copied as u64;
        self.record.note_collection(began.elapsed(), before + copied);
        self.resize_nursery(roots.heap, self.nursery_bytes);
        // One primitive may have taken the nursery far past its limit.
        roots.heap.nursery.trim(2 * most_nursery(roots.heap.max_bytes));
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
        self.resize_nursery(
            heap,
            wanted.min(live.saturating_mul(32)).min(USUAL_NURSERY.max(2 * live)),
        );
    }
}
