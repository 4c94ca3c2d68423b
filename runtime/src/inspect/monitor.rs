//! When to sample the live bytes.
//!
//! # Note: measuring changes nothing
//!
//! Each full collection yields a sample for free. A view that wants more gets them from walks that
//! move nothing (`live.rs`). So the collector keeps one schedule whether or not anyone is watching,
//! and evaluation ahead, which acts on full collections, makes the same decisions.

use std::time::Duration;

use super::growth::Climbs;
use super::live::Live;
use super::statistics::Series;
use super::streams::StreamSites;
use super::{Kept, Sample, Statistics, Survey};
use crate::code::stack::Stack;
use crate::gc::{Collector, Roots};
use crate::heap::Heap;
use crate::platform::clock::Instant;

const SHARES_PER_SAMPLE: usize = 64;
/// Under `Watch::statistics` alone, so much is allocated or kept between two walks.
const MIN_COARSE_INTERVAL: usize = 512 << 10;
const MIN_FINE_INTERVAL: usize = 256;
/// `Watch::peak` finds the peak to one part in 32 while that takes under `PEAK_WALK_BYTES` of walking,
/// and to one part in 8 at worst.
const PEAK_PARTS: (usize, usize) = (8, 32);
const PEAK_WALK_BYTES: usize = 1 << 30;
/// A generous guess at what one unit of fuel allocates.
const BYTES_PER_TICK: u64 = 64;
const MIN_FUEL: u64 = 8;

/// What the host wants to see. Each costs time, so the default is none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Watch {
    /// Count thunks in native code too, sample often enough for a trend, and survey each peak.
    pub statistics: bool,
    /// Record the live bytes of each site with each sample, often enough for a smooth plot.
    pub sites: bool,
    /// Sample so often that the peak of the live bytes is known closely.
    pub peak: bool,
    /// Count each step in native code too, even where native code need not poll.
    pub steps: bool,
    /// Stop with `Event::Sampled` after each sample.
    pub samples: bool,
    /// Stop once with `Event::Sampled` in place of the next collection or sample, so that the host
    /// can make a collection and record it.
    pub hands_over: bool,
}

impl Watch {
    /// How far the heap may pass a peak of these bytes unseen, under `Watch::peak`.
    pub fn peak_error(peak: usize) -> usize {
        let parts = (PEAK_WALK_BYTES / peak.max(1)).clamp(PEAK_PARTS.0, PEAK_PARTS.1);
        (peak / parts).max(MIN_FINE_INTERVAL)
    }
}

/// Sizes that can be read without a walk.
#[derive(Clone, Copy, Default)]
struct Gauges {
    allocated: u64,
    /// Everything in the heap but the young spaces.
    old: usize,
    young: usize,
    /// The part of `young` that has lived through a collection.
    survivors: usize,
    stack: usize,
}

impl Gauges {
    fn read(collector: &Collector, heap: &Heap, stack: &Stack) -> Gauges {
        Gauges {
            allocated: collector.bytes_allocated(heap),
            old: heap.old.bytes() + heap.large.bytes() + heap.symbols.collectable_bytes(),
            young: heap.survivors.bytes() + heap.nursery.bytes(),
            survivors: heap.survivors.bytes(),
            stack: stack.space.bytes(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Monitor {
    pub(crate) watch: Watch,
    /// The last decision to keep a stream, and the live bytes then. It lapses when half of those have gone.
    pub(crate) kept: Option<(Kept, usize)>,
    series: Series,
    climbs: Climbs,
    streams: StreamSites,
    /// The live bytes and the gauges at the latest sample.
    live: usize,
    then: Gauges,
    peak: usize,
    /// The bytes that were walked without finding a new peak.
    walked_in_vain: u64,
    walking: Duration,
}

impl Monitor {
    pub(crate) fn new(watch: Watch) -> Monitor {
        Monitor { watch, ..Monitor::default() }
    }

    /// The most fuel between two polls that lets samples be taken on time.
    #[inline]
    pub(crate) fn max_fuel(&self) -> i64 {
        let interval = self.profile_interval().min(self.peak_interval());
        (interval / BYTES_PER_TICK).max(MIN_FUEL) as i64
    }

    /// The allocation between the samples of a heap profile, which has to be smooth at any scale.
    #[inline]
    fn profile_interval(&self) -> u64 {
        let interval = || (self.then.allocated / 64).max((self.live / 8) as u64);
        if self.watch.sites { interval().max(MIN_FINE_INTERVAL as u64) } else { u64::MAX }
    }

    /// The allocation between two looks for a peak among young nodes. It widens in a long run, and
    /// when looks keep finding nothing, so that a flat heap is not walked at every step.
    #[inline]
    fn peak_interval(&self) -> u64 {
        let relaxed = (self.then.allocated / 256).max(self.walked_in_vain / 128);
        if self.watch.peak { relaxed.max(Watch::peak_error(self.peak) as u64) } else { u64::MAX }
    }

    /// Whether a view wants a sample now.
    #[inline]
    pub(crate) fn is_due(&self, collector: &Collector, heap: &Heap, stack: &Stack) -> bool {
        let Watch { statistics, sites, peak, .. } = self.watch;
        // A trace, which postpones collections, measures the heap for itself.
        if !(statistics || sites || peak) || collector.is_postponed() {
            return false;
        }
        let (now, then) = (Gauges::read(collector, heap, stack), self.then);
        let allocated = now.allocated - then.allocated;
        let risen = now.old.saturating_sub(then.old) + now.stack.saturating_sub(then.stack);
        // With a wide nursery, much of a rise has yet to reach the old space.
        let survived = now.survivors.saturating_sub(then.survivors);
        let young = if allocated >= self.peak_interval() { now.young } else { 0 };
        // A trend should show soon, beside the length of the run, that data were let go.
        let cost = (self.live + heap.roots.bytes()).max(1) as u64;
        let trend_interval = cost * (now.allocated / 16 / cost).clamp(3, 16);
        allocated >= self.profile_interval()
            || (peak && self.live + risen + young > self.peak + Watch::peak_error(self.peak))
            || (statistics && risen + survived >= self.live / 2 + MIN_COARSE_INTERVAL)
            || (statistics && allocated >= trend_interval.max(MIN_COARSE_INTERVAL as u64))
    }

    /// Takes a sample at any safepoint. Just after a full collection, which `is_collected` says, the
    /// gauges are exact.
    pub(crate) fn sample(
        &mut self,
        collector: &Collector,
        roots: &mut Roots,
        steps: u64,
        is_collected: bool,
    ) {
        let (began, now) = (Instant::now(), Gauges::read(collector, roots.heap, roots.stack));
        roots.heap.clear_dropped_handles();
        let (mut live, mut shares) = (now.old + now.young + now.stack, Vec::new());
        if self.watch.sites || !is_collected {
            let found = Live::find(roots, self.watch.sites, None);
            (live, shares) = (found.node_bytes + found.symbol_bytes + now.stack, found.shares);
            shares.truncate(SHARES_PER_SAMPLE);
            self.walked_in_vain += if live > self.peak { 0 } else { live as u64 };
        }
        (self.live, self.then, self.peak) = (live, now, self.peak.max(live));
        self.kept.take_if(|&mut (_, then)| live < then / 2);
        if self.watch.statistics {
            let kept = self.kept.map(|(why, _)| why);
            self.climbs.note(now.allocated, live, || Survey::take(roots, kept, &mut self.streams));
        }
        self.series.add(Sample { steps, allocated: now.allocated, live, stack: now.stack, shares });
        self.walking += began.elapsed();
    }

    /// Keeps a survey of a heap that has reached its limit, to explain the error.
    pub(crate) fn survey_full_heap(&mut self, roots: &Roots) {
        let survey = self.survey(roots);
        let live = survey.live();
        self.climbs.set_highest(survey, live);
    }

    pub(crate) fn survey(&mut self, roots: &Roots) -> Survey {
        Survey::take(roots, self.kept.map(|(why, _)| why), &mut self.streams)
    }

    pub(crate) fn statistics(
        &self,
        collector: &Collector,
        heap: &Heap,
        stack: &Stack,
    ) -> Statistics {
        let (now, costs) = (Gauges::read(collector, heap, stack), collector.costs);
        let heap_bytes = now.old + now.young + now.stack;
        Statistics {
            counts: crate::gc::Counts { bytes_allocated: now.allocated, ..collector.counts },
            peak_live_bytes: self.peak,
            peak_heap_bytes: costs.peak_bytes.max(heap_bytes),
            heap_bytes,
            collecting: costs.time,
            longest_pause: costs.longest_pause,
            measuring: self.walking,
            samples: self.series.samples.clone(),
            peak: self.climbs.highest.clone(),
            climbs: self.climbs.steady.clone(),
        }
    }
}
