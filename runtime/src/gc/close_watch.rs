//! `Watch::peak`: a full collection whenever the heap may have passed its peak by a little. Evaluation
//! ahead is not told of these, so that the peak is that of the program as it would run unwatched.

use super::{Collector, Roots};
use crate::fault::Outcome;
use crate::heap::Heap;
use crate::heap::space::WORD;

/// The peak is known to one part in so many: the most, while a heap is small enough to copy that often.
const MIN_PARTS: usize = 8;
const MAX_PARTS: usize = 32;
const COPIED_BYTES: usize = 1 << 30;
const MIN_STEP: usize = 256;

const MIN_WATCHED_STACK: usize = 2 << 20;

impl Collector {
    /// How far the heap may pass its peak unseen.
    fn peak_step(&self) -> usize {
        let peak = self.record.peak_live_bytes.max(1);
        (peak / (COPIED_BYTES / peak).clamp(MIN_PARTS, MAX_PARTS)).max(MIN_STEP)
    }

    /// The most allocation between two collections. A long run can do with less than a step's worth.
    pub(super) fn peak_interval(&self) -> u64 {
        if !self.watch.peak {
            return u64::MAX;
        }
        (self.peak_step() as u64)
            .max(self.counts.bytes_allocated / 256)
            .next_multiple_of(WORD as u64)
    }

    pub(super) fn may_have_new_peak(&self, heap: &Heap) -> bool {
        let (most, peak) = (heap.kept_bytes() + heap.stack_bytes, self.record.peak_live_bytes);
        // A stack can rise and fall between two of the usual samples.
        let is_towering = heap.stack_bytes > (peak + peak / 2).max(MIN_WATCHED_STACK);
        (self.watch.peak && most > peak + self.peak_step())
            || (self.watch.statistics && is_towering)
    }

    /// Call after a minor collection.
    pub(super) fn look_for_peak(&mut self, roots: &mut Roots) -> Outcome<()> {
        if self.may_have_new_peak(roots.heap) {
            let schedule = (self.live, self.code_nodes, self.old_limit, self.allocated_at_full);
            self.collect_in_full(roots)?;
            (self.live, self.code_nodes, self.old_limit, self.allocated_at_full) = schedule;
        }
        Ok(())
    }
}
