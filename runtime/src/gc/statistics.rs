//! What the collector counts and samples.

use std::time::Duration;

use super::peaks::{Peak, Peaks};
use super::survey::{self, Share, Survey};
use super::{Collector, Roots, Watch};
use crate::code::stack::Stack;
use crate::heap::Heap;

/// When there are this many samples, they are thinned to about half.
const MAX_SAMPLES: usize = 256;
const SHARES_PER_SAMPLE: usize = 64;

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
    pub selectors_removed: u64,
    pub globals_released: u64,
}

/// The heap just after a full collection.
#[derive(Clone, Debug)]
pub struct Sample {
    pub steps: u64,
    pub allocated: u64,
    /// Nodes and the stack.
    pub live: usize,
    pub stack: usize,
    /// The largest; empty unless `Watch::sites` is set.
    pub shares: Vec<Share>,
}

#[derive(Clone, Debug)]
pub struct Statistics {
    pub counts: Counts,
    pub peak_live_bytes: usize,
    /// The most in use at once: every space, both halves of a copy, and the stack.
    pub peak_heap_bytes: usize,
    pub heap_bytes: usize,
    pub collecting: Duration,
    pub longest_pause: Duration,
    pub samples: Vec<Sample>,
    /// The heap at or near its largest. Taken under `Watch::statistics`, and at the heap limit.
    pub peak: Option<Survey>,
    /// Under `Watch::statistics`, each steady climb that went high, for each cause.
    pub climbs: Vec<Peak>,
}

#[derive(Default)]
pub(super) struct Record {
    pub(super) peak_live_bytes: usize,
    peak_heap_bytes: usize,
    collecting: Duration,
    longest_pause: Duration,
    samples: Vec<Sample>,
    /// The allocation between two samples, below which only the larger is kept.
    interval: u64,
    pub(super) peaks: Peaks,
}

pub(super) fn bytes_in_use(heap: &Heap, stack: &Stack) -> usize {
    heap.nursery.bytes() + heap.kept_bytes() + stack.space.bytes()
}

impl Record {
    pub(super) fn note_collection(&mut self, pause: Duration, bytes_in_use: usize) {
        self.collecting += pause;
        self.longest_pause = self.longest_pause.max(pause);
        self.peak_heap_bytes = self.peak_heap_bytes.max(bytes_in_use);
    }

    pub(super) fn sample(&mut self, roots: &Roots, allocated: u64, watch: Watch) {
        let live = bytes_in_use(roots.heap, roots.stack);
        self.peak_live_bytes = self.peak_live_bytes.max(live);
        if watch.statistics {
            self.peaks.note(allocated, live, || survey::take(roots));
        }
        let mut shares = if watch.sites { survey::shares(roots.heap) } else { Vec::new() };
        shares.truncate(SHARES_PER_SAMPLE);
        let stack = roots.stack.space.bytes();
        self.add(Sample { steps: roots.steps, allocated, live, stack, shares });
        if self.samples.len() >= MAX_SAMPLES {
            self.interval = allocated / (MAX_SAMPLES as u64 / 2) + 1;
            std::mem::take(&mut self.samples).into_iter().for_each(|sample| self.add(sample));
        }
    }

    /// The live bytes of the latest sample that was kept.
    pub(super) fn latest(&self) -> usize {
        self.samples.last().map_or(0, |sample| sample.live)
    }

    fn add(&mut self, sample: Sample) {
        let slot = |sample: &Sample| sample.allocated / self.interval.max(1);
        match self.samples.last() {
            Some(last) if slot(last) != slot(&sample) => {}
            Some(last) if last.live > sample.live => return,
            _ => drop(self.samples.pop()),
        }
        self.samples.push(sample);
    }
}

impl Collector {
    pub(crate) fn statistics(&self, heap: &Heap, stack: &Stack) -> Statistics {
        let (record, heap_bytes) = (&self.record, bytes_in_use(heap, stack));
        let bytes_allocated =
            self.counts.bytes_allocated + heap.nursery.bytes() as u64 + heap.large.allocated;
        Statistics {
            counts: Counts { bytes_allocated, ..self.counts },
            peak_live_bytes: record.peak_live_bytes,
            peak_heap_bytes: record.peak_heap_bytes.max(heap_bytes),
            heap_bytes,
            collecting: record.collecting,
            longest_pause: record.longest_pause,
            samples: record.samples.clone(),
            peak: record.peaks.highest.clone(),
            climbs: record.peaks.climbs.clone(),
        }
    }
}
