//! What has been measured of a run.

use std::time::Duration;

use super::{Climb, Share, Survey};
use crate::gc::Counts;

/// When there are this many samples, they are thinned to about half.
const MAX_SAMPLES: usize = 256;

/// What was live at one moment.
#[derive(Clone, Debug)]
pub struct Sample {
    pub steps: u64,
    pub allocated: u64,
    /// Nodes, the symbols that can be freed, and the stack.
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
    /// The time that samples and surveys took, which an unwatched run would not spend.
    pub measuring: Duration,
    pub samples: Vec<Sample>,
    /// The heap at or near its largest. Taken under `Watch::statistics`, and at the heap limit.
    pub peak: Option<Survey>,
    /// Under `Watch::statistics`, the highest steady climb for each cause.
    pub climbs: Vec<Climb>,
}

impl Statistics {
    /// The part of the live bytes that was stack, at the largest sample.
    pub fn stack_share(&self) -> f64 {
        let peak = self.samples.iter().max_by_key(|sample| sample.live);
        peak.map_or(0.0, |peak| peak.stack as f64 / peak.live.max(1) as f64)
    }
}

/// A bounded series of samples, evenly spread over the bytes allocated.
#[derive(Default)]
pub(super) struct Series {
    pub(super) samples: Vec<Sample>,
    /// Of the samples within one such stretch of allocation, only the largest is kept.
    interval: u64,
}

impl Series {
    pub(super) fn add(&mut self, sample: Sample) {
        let allocated = sample.allocated;
        self.keep(sample);
        if self.samples.len() >= MAX_SAMPLES {
            self.interval = allocated / (MAX_SAMPLES as u64 / 2) + 1;
            std::mem::take(&mut self.samples).into_iter().for_each(|sample| self.keep(sample));
        }
    }

    fn keep(&mut self, sample: Sample) {
        let stretch = |sample: &Sample| sample.allocated / self.interval.max(1);
        match self.samples.last() {
            Some(last) if stretch(last) != stretch(&sample) => {}
            Some(last) if last.live > sample.live => return,
            _ => drop(self.samples.pop()),
        }
        self.samples.push(sample);
    }
}
