//! What is known of one setting.

use std::time::Duration;

use reduce_runtime::inspect::Forecast;

use super::plan::Setting;
use super::process::{Output, median};

/// One run at full speed.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// The wall time of the whole process.
    pub seconds: f64,
    pub collecting: f64,
    pub resident_bytes: u64,
}

/// Figures from a separate run, since counting would distort the timings.
#[derive(Clone, Debug, Default)]
pub struct Counts {
    /// Entries into procedures and thunks, and the work that primitives announce.
    pub steps: u64,
    /// For a short run, its steps without the optimiser. An optimised loop takes fewer steps than
    /// its baseline code, so the count of a run that is partly both does not grow in step with its
    /// work.
    pub plain_steps: Option<u64>,
    pub bytes_allocated: u64,
    pub peak_live_bytes: u64,
    pub bytes_copied: u64,
    pub minor_collections: u64,
    pub major_collections: u64,
    pub thunks_created: u64,
    pub forecast: Forecast,
    /// What filled the heap at its peak, and why.
    pub reasons: Vec<String>,
}

#[derive(Clone, PartialEq, Debug)]
pub enum Failure {
    Error(String),
    Limit(String),
    Timeout(Duration),
    Interrupted,
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    pub setting: Setting,
    /// Empty if it failed.
    pub timings: Vec<Timing>,
    pub counts: Option<Counts>,
    /// If there are `timings` too, it was the counting run that failed.
    pub failure: Option<Failure>,
    pub output: Output,
    /// The output of a later run, if that differed.
    pub other_output: Option<Output>,
    /// The seconds of a process that runs none of the program.
    pub start_up: f64,
    /// How far `start_up` could be out.
    pub start_up_spread: f64,
}

impl Failure {
    pub fn name(&self) -> &'static str {
        match self {
            Failure::Error(_) => "error",
            Failure::Limit(_) => "limit",
            Failure::Timeout(_) => "timeout",
            Failure::Interrupted => "interrupted",
        }
    }

    pub fn sentence(&self) -> String {
        match self {
            Failure::Error(message) => format!("failed: {message}"),
            Failure::Limit(message) => format!("hit a limit: {message}"),
            Failure::Timeout(time) => format!("timed out after {} s", time.as_secs_f64()),
            Failure::Interrupted => "interrupted".into(),
        }
    }
}

impl Row {
    pub fn is_timed(&self) -> bool {
        !self.timings.is_empty()
    }

    pub fn status(&self) -> &'static str {
        self.failure.as_ref().filter(|_| !self.is_timed()).map_or("ok", Failure::name)
    }

    /// What went wrong, if anything did.
    pub fn message(&self) -> Option<String> {
        let which = if self.is_timed() { "not counted: that run " } else { "" };
        self.failure.as_ref().map(|failure| format!("{which}{}", failure.sentence()))
    }

    fn median(&self) -> Option<&Timing> {
        self.is_timed().then(|| median(&self.timings, |timing| timing.seconds))
    }

    /// The time of each run, less the time of start-up.
    pub fn times(&self) -> impl Iterator<Item = f64> {
        self.timings.iter().map(|timing| self.net(timing))
    }

    fn net(&self, timing: &Timing) -> f64 {
        (timing.seconds - self.start_up).max(0.0)
    }

    pub fn seconds(&self) -> Option<f64> {
        self.median().map(|timing| self.net(timing))
    }

    pub fn fastest(&self) -> Option<f64> {
        self.times().reduce(f64::min)
    }

    pub fn slowest(&self) -> Option<f64> {
        self.times().reduce(f64::max)
    }

    /// Half the difference between the fastest run and the slowest.
    pub fn spread(&self) -> Option<f64> {
        Some((self.slowest()? - self.fastest()?) / 2.0).filter(|_| self.timings.len() > 1)
    }

    pub fn collector_share(&self) -> Option<f64> {
        let share = |run: &Timing| run.collecting / self.net(run).max(run.collecting).max(1e-9);
        self.median().map(share)
    }

    /// The median time of the collector, with the least and the most.
    pub fn collecting(&self) -> Option<(f64, (f64, f64))> {
        let times = || self.timings.iter().map(|timing| timing.collecting);
        let range = times().reduce(f64::min).zip(times().reduce(f64::max))?;
        Some((median(&self.timings, |timing| timing.collecting).collecting, range))
    }

    pub fn resident_bytes(&self) -> Option<u64> {
        self.median().map(|timing| timing.resident_bytes)
    }

    pub fn count(&self, which: fn(&Counts) -> u64) -> Option<u64> {
        self.counts.as_ref().map(which)
    }
}
