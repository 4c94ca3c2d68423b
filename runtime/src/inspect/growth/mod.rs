//! Whether the heap grows, judged on live bytes against bytes allocated. `--gc-stats`, the playground
//! and `--bench` all take their verdicts from here.
//!
//! A fitted line would be fooled by an early bump, and by a leak that is let go at the end. So a
//! heap grows if it was seen to rise steadily past 16 MiB at any time. A smaller one grows in
//! one of two ways: it *climbs* late in the run to a peak far above its early ones, or it *creeps* up
//! through every quarter.

mod climbs;

pub use climbs::Climb;
pub(super) use climbs::Climbs;

use super::{Sample, Statistics, Survey};

/// A steady climb past this many live bytes is growth, whatever comes after. Below it, the heap may
/// be no more than the first pile of thunks, which evaluation ahead has yet to clear.
const HIGH: usize = 16 << 20;
/// Less allocation than this says nothing about the long run.
const MIN_ALLOCATED: u64 = 8 << 20;
/// So much allocation is enough for a verdict, however few the samples.
const ALWAYS_ENOUGH: u64 = 64 << 20;
/// A pile of thunks may get about this large before it is run ahead, so a climb must be higher.
const MIN_CLIMB: f64 = (1 << 20) as f64;
/// A rising heap is sampled each time it grows by half, so equal peaks can look this unequal.
const SAMPLING_ERROR: f64 = 1.5;
const MIN_CREEP: f64 = (64 << 10) as f64;
/// A run of so many steps is long, however little it allocates.
const MANY_STEPS: u64 = 1_000_000;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Trend {
    TooShort,
    Flat,
    /// The bytes that the heap gained for each byte allocated, which is 1 at most. The stack is not
    /// allocated, so its growth does not count.
    Growing(f64),
}

impl Trend {
    pub fn of(statistics: &Statistics, steps: u64) -> Trend {
        let (samples, allocated) = (&statistics.samples, statistics.counts.bytes_allocated);
        let climb = statistics.climbs.iter().max_by_key(|peak| peak.survey.live());
        match climb
            .map_or_else(|| Trend::of_samples(samples, allocated), |it| Trend::Growing(it.rate))
        {
            Trend::TooShort if has_settled(samples, allocated, steps) => Trend::Flat,
            Trend::Growing(rate) => {
                Trend::Growing((rate * (1.0 - statistics.stack_share())).min(1.0))
            }
            trend => trend,
        }
    }

    fn of_samples(samples: &[Sample], allocated: u64) -> Trend {
        if allocated < MIN_ALLOCATED || (samples.len() < 3 && allocated < ALWAYS_ENOUGH) {
            return Trend::TooShort;
        }
        let curve = Curve::new(samples, allocated);
        let slope = curve.climb().or_else(|| curve.creep());
        slope.map_or(Trend::Flat, |slope| Trend::Growing(slope / allocated as f64))
    }

    pub fn name(self) -> &'static str {
        match self {
            Trend::TooShort => "too short",
            Trend::Flat => "flat",
            Trend::Growing(_) => "growing",
        }
    }
}

/// What one run says of the heap of a longer run.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Forecast {
    /// Nothing suggests that a longer run would behave otherwise.
    #[default]
    AsMeasured,
    /// Thunks fill the heap, but are still too few to be evaluated ahead.
    Piling,
    /// Thunks filled the heap, and evaluation ahead has only just begun.
    Unsettled,
    /// Evaluation ahead has begun, and keeps the heap flat.
    Level,
}

impl Forecast {
    pub const ALL: [Forecast; 4] =
        [Forecast::AsMeasured, Forecast::Piling, Forecast::Unsettled, Forecast::Level];

    /// `is_hindered` says that something is known to keep a pile from being evaluated ahead.
    pub fn of(statistics: &Statistics, trend: Trend, is_hindered: bool) -> Forecast {
        let is_pile = |survey: &Survey| {
            let thunks = survey.shares.iter().filter(|share| share.kind.is_thunk());
            thunks.map(|share| share.bytes).sum::<usize>() >= survey.live() / 10
        };
        let has_begun = statistics.counts.thunks_run_ahead > 0;
        match &statistics.peak {
            _ if statistics.peak_live_bytes >= HIGH => Forecast::AsMeasured,
            _ if has_begun && trend == Trend::Flat => Forecast::Level,
            Some(survey) if is_hindered || !is_pile(survey) => Forecast::AsMeasured,
            _ if has_begun => Forecast::Unsettled,
            Some(_) => Forecast::Piling,
            None => Forecast::AsMeasured,
        }
    }
}

/// Whether a long run cannot have passed the peak of its first quarter, even if it kept all that it has
/// allocated since. A fused loop allocates too little to be judged in any other way.
fn has_settled(samples: &[Sample], allocated: u64, steps: u64) -> bool {
    let (early, late) = samples.split_at(samples.partition_point(|each| each.steps <= steps / 4));
    let peak = |samples: &[Sample]| samples.iter().map(|each| each.live as u64).max().unwrap_or(0);
    let (then, live) = early.last().map_or((0, 0), |last| (last.allocated, last.live as u64));
    let highest = peak(late).max(live + allocated.saturating_sub(then));
    steps >= MANY_STEPS && highest <= peak(early) + MIN_CREEP as u64
}

/// Live bytes against the fraction of the run that has passed.
pub struct Curve(Vec<(f64, f64)>);

impl Curve {
    pub fn new(samples: &[Sample], allocated: u64) -> Curve {
        let point = |sample: &Sample| {
            (sample.allocated as f64 / allocated.max(1) as f64, sample.live as f64)
        };
        Curve(std::iter::once((0.0, 0.0)).chain(samples.iter().map(point)).collect())
    }

    /// A heap rises steadily but falls all at once, so a fall is put at the sample that shows it.
    fn at(&self, time: f64) -> f64 {
        let after = self.0.partition_point(|point| point.0 <= time);
        let (start, from) = self.0[after - 1];
        let between = |&(end, to): &(f64, f64)| from + (to - from) * (time - start) / (end - start);
        self.0.get(after).map_or(from, between).max(from)
    }

    fn between(&self, start: f64, end: f64) -> impl Iterator<Item = f64> {
        let inside = self.0.iter().filter(move |point| (start..=end).contains(&point.0));
        inside.map(|point| point.1).chain([self.at(start), self.at(end)])
    }

    pub fn highest(&self, start: f64, end: f64) -> f64 {
        self.between(start, end).fold(0.0, f64::max)
    }

    fn lowest(&self, start: f64, end: f64) -> f64 {
        self.between(start, end).fold(f64::INFINITY, f64::min)
    }

    fn climb(&self) -> Option<f64> {
        let peak = self.highest(0.0, 1.0);
        let &(time, live) = self.0.iter().find(|point| point.1 >= 0.9 * peak)?;
        let early = self.highest(0.0, time / 3.0);
        let lasts = self.highest(0.8, 1.0) > peak / 2.0;
        let is_high = peak > SAMPLING_ERROR * self.highest(0.0, 0.3) && peak - early > MIN_CLIMB;
        (time > 0.5 && lasts && is_high).then(|| (live - early) / (time * 2.0 / 3.0))
    }

    fn creep(&self) -> Option<f64> {
        // The last sample is of the finished program, which holds nothing.
        let running = &self.0[..self.0.len() - 1];
        let quarter = running.last()?.0 / 4.0;
        let floors =
            [1.0, 2.0, 3.0].map(|each| self.lowest(each * quarter, (each + 1.0) * quarter));
        let floors = [floors[0], floors[1], floors[2], self.at(4.0 * quarter)];
        let rises = floors.windows(2).all(|pair| pair[1] - pair[0] > MIN_CREEP);
        // The samples of a sawtooth can catch its teeth a little higher each time.
        let rise = floors[3] - floors[0];
        let falls =
            running.windows(2).filter(|pair| pair[0].0 > quarter).map(|pair| pair[0].1 - pair[1].1);
        let is_clear = falls.fold(0.0, f64::max) < rise / 2.0;
        (quarter > 0.125 && rises && is_clear).then(|| rise / (3.0 * quarter))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A run that allocates 1 GiB, with `mebibytes` live at each hundredth of it.
    fn trend(mebibytes: impl Fn(u64) -> u64) -> Trend {
        let sample = |time: u64| Sample {
            steps: time,
            allocated: (time << 30) / 100,
            live: (mebibytes(time) << 20) as usize,
            stack: 0,
            shares: Vec::new(),
        };
        Trend::of_samples(&(1..=100).map(sample).collect::<Vec<_>>(), 1 << 30)
    }

    #[test]
    fn bounded_shapes_are_flat() {
        assert_eq!(trend(|_| 50), Trend::Flat);
        assert_eq!(trend(|time| time % 13), Trend::Flat);
        assert_eq!(trend(|time| if time < 15 { time } else { 1 }), Trend::Flat);
        assert_eq!(trend(|time| time.min(15)), Trend::Flat);
        assert_eq!(trend(|time| if (55..65).contains(&time) { 90 } else { 1 }), Trend::Flat);
        assert_eq!(Trend::of_samples(&[], 100 << 20), Trend::Flat);
    }

    #[test]
    fn leaks_are_growing() {
        assert_eq!(trend(|time| if time < 85 { time } else { 0 }).name(), "growing");
        assert_eq!(trend(|time| 500 + time / 10).name(), "growing");
        assert_eq!(trend(|time| time / 2 + time % 9).name(), "growing");
        assert_eq!(trend(|time| time.saturating_sub(80)).name(), "growing");
    }

    #[test]
    fn the_rate_is_live_bytes_for_each_byte_allocated() {
        let Trend::Growing(rate) = trend(|time| time) else { panic!("a ramp grows") };
        assert!((rate - 100.0 / 1024.0).abs() < 0.001, "{rate}");
    }
}
