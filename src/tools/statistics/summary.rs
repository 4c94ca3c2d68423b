//! The statistics of a run, for people and as JSON. The totals are laid out as in GHC's `+RTS -s`.

use std::time::Duration;

use reduce_runtime::inspect::{Curve, Forecast, Sample, Statistics, Trend};
use reduce_runtime::speculate::Savings;
use serde_json::{Value as Json, json};

use super::growth::Growth;
use crate::engine::Engine;
use crate::tools::words::{grouped, size};

const SPARKS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const SPARKLINE_WIDTH: u32 = 48;
/// The sparkline's top is at least this, so that the noise in a tiny heap looks as small as it is.
const MIN_SPARKLINE_TOP: f64 = (256 << 10) as f64;

/// What `--gc-stats=json` would print now. For `--bench` it adds the index of the run's `Forecast`, and
/// the reasons for its peak, whatever the trend.
pub fn statistics_at_end(engine: &mut Engine) -> Json {
    engine.machine.take_sample();
    let summary = Summary::take(engine, None, true);
    let (mut json, growth) = (summary.json(), summary.growth.first());
    let is_hindered = growth.is_some_and(Growth::is_hindered);
    json["forecast"] = (Forecast::of(&summary.statistics, summary.trend, is_hindered) as u8).into();
    let lines = |growth: &Growth| Json::from_iter(growth.sentences().join("\n").lines());
    json["reasons"] = growth.map(lines).into();
    json
}

pub struct Summary {
    statistics: Statistics,
    savings: Savings,
    /// Unknown at the prompt, where most of the time is spent waiting.
    elapsed: Option<Duration>,
    pub(super) trend: Trend,
    /// One for each peak that has a cause of its own, the highest first.
    growth: Vec<Growth>,
}

impl Summary {
    /// A sample should have just been taken, so that the samples reach the present.
    pub fn take(engine: &mut Engine, elapsed: Option<Duration>, is_full: bool) -> Summary {
        let statistics = engine.machine.statistics();
        let trend = Trend::of(&statistics, engine.machine.steps());
        let mut climbs = Vec::from_iter(statistics.climbs.iter().map(|peak| &peak.survey));
        climbs.sort_by_key(|survey| std::cmp::Reverse(survey.live()));
        // The highest climb is skipped: `Growth::at_peak` explains that one, at a heap limit too.
        let others = Vec::from_iter(
            climbs.into_iter().skip(1).filter_map(|survey| Growth::of(engine.inspector(), survey)),
        );
        let has_grown = is_full || matches!(trend, Trend::Growing(_));
        let growth = has_grown
            .then(|| Growth::at_peak(engine))
            .flatten()
            .into_iter()
            .chain(others)
            .collect();
        Summary { statistics, savings: engine.machine.savings(), elapsed, trend, growth }
    }

    pub fn text(&self) -> String {
        let when =
            std::iter::once("on the way to its peak").chain(std::iter::repeat("at another peak"));
        let tables = self
            .growth
            .iter()
            .zip(when)
            .map(|(growth, when)| format!("\n\n{}", growth.paragraphs(when)));
        format!(
            "\n{}\n{}\n  Live heap  {}  peak {}\n  Trend      {}{}",
            self.totals(),
            self.times(),
            self.sparkline(),
            size(self.statistics.peak_live_bytes as u64),
            self.verdict(),
            String::from_iter(tables),
        )
    }

    fn totals(&self) -> String {
        let (statistics, counts) = (&self.statistics, &self.statistics.counts);
        let savings = self.savings;
        let row = |number: u64, meaning: &str| {
            let meaning = if number == 1 { meaning.replacen("s ", " ", 1) } else { meaning.into() };
            format!("{:>17} {meaning}\n", grouped(number))
        };
        [
            row(counts.bytes_allocated, "bytes allocated in the heap"),
            row(counts.bytes_copied, "bytes copied by the collector"),
            row(statistics.peak_live_bytes as u64, "bytes live at the peak"),
            row(statistics.peak_heap_bytes as u64, "bytes in use at the peak"),
            "\n".into(),
            row(counts.thunks_created, "thunks created"),
            row(counts.thunks_forced, "thunks forced"),
            row(counts.thunks_run_ahead, "thunks run ahead"),
            row(counts.speculations_aborted, "speculations aborted"),
            row(counts.selectors_removed, "selectors removed"),
            row(counts.globals_released, "globals released"),
            row(savings.splits, "streams split for a second reader"),
            row(savings.bytes_dropped, "bytes dropped behind a reader, roughly"),
            row(savings.bytes_recomputed, "bytes computed again, roughly"),
        ]
        .concat()
    }

    fn times(&self) -> String {
        let (statistics, counts) = (&self.statistics, &self.statistics.counts);
        let row = |name: &str, time: Duration| format!("  {name:10} {:.3} s", time.as_secs_f64());
        let collector = format!(
            "{}, in {} minor and {} major collections; longest pause {:.1} ms\n",
            row("Collector", statistics.collecting),
            grouped(counts.minor_collections),
            grouped(counts.major_collections),
            statistics.longest_pause.as_secs_f64() * 1000.0,
        );
        let Some(total) = self.elapsed else { return collector };
        let reducer =
            row("Reducer", total.saturating_sub(statistics.collecting + statistics.measuring));
        let measuring = row("Measuring", statistics.measuring);
        format!("{reducer}\n{collector}{measuring}\n{}\n", row("Total", total))
    }

    fn sparkline(&self) -> String {
        let curve = Curve::new(&self.statistics.samples, self.statistics.counts.bytes_allocated);
        let top = curve.highest(0.0, 1.0).max(MIN_SPARKLINE_TOP);
        let time = |column| f64::from(column) / f64::from(SPARKLINE_WIDTH);
        let spark = |column| {
            let height = curve.highest(time(column), time(column + 1)) / top;
            SPARKS[((height * SPARKS.len() as f64) as usize).min(SPARKS.len() - 1)]
        };
        (0..SPARKLINE_WIDTH).map(spark).collect()
    }

    fn is_in_stack(&self) -> bool {
        self.growth.first().map_or(self.statistics.stack_share() > 0.5, |growth| growth.is_in_stack)
    }

    pub fn verdict(&self) -> String {
        let allocated = size(self.statistics.counts.bytes_allocated);
        match self.trend {
            Trend::TooShort => format!("too short to tell, with only {allocated} allocated"),
            Trend::Flat => format!("flat, over {allocated} allocated"),
            Trend::Growing(_) if self.is_in_stack() => {
                let stacks = self.statistics.samples.iter().map(|sample| sample.stack as u64);
                format!("growing, in the stack, which reached {}", size(stacks.max().unwrap_or(0)))
            }
            Trend::Growing(rate) => {
                let (unit, name) = if rate < 1e-4 { (1 << 30, "GiB") } else { (1 << 20, "MiB") };
                format!(
                    "growing, by {} for each {name} allocated",
                    size((rate * f64::from(unit)) as u64)
                )
            }
        }
    }

    pub fn json(&self) -> Json {
        let (statistics, counts) = (&self.statistics, &self.statistics.counts);
        let sample = |each: &Sample| json!({ "allocated": each.allocated, "live": each.live });
        json!({
            "bytes_allocated": counts.bytes_allocated,
            "bytes_copied": counts.bytes_copied,
            "peak_live_bytes": statistics.peak_live_bytes,
            "peak_heap_bytes": statistics.peak_heap_bytes,
            "minor_collections": counts.minor_collections,
            "major_collections": counts.major_collections,
            "gc_seconds": statistics.collecting.as_secs_f64(),
            "max_pause_seconds": statistics.longest_pause.as_secs_f64(),
            "total_seconds": self.elapsed.map(|elapsed| elapsed.as_secs_f64()),
            "thunks_created": counts.thunks_created,
            "thunks_forced": counts.thunks_forced,
            "thunks_run_ahead": counts.thunks_run_ahead,
            "attempts_given_up": counts.speculations_aborted,
            "selectors_removed": counts.selectors_removed,
            "globals_released": counts.globals_released,
            "streams_split": self.savings.splits,
            "bytes_dropped": self.savings.bytes_dropped,
            "bytes_recomputed": self.savings.bytes_recomputed,
            "steps_recomputed": self.savings.steps_recomputed,
            "samples": statistics.samples.iter().map(sample).collect::<Json>(),
            "trend": self.trend.name(),
            "growth_rate": if let Trend::Growing(rate) = self.trend { rate } else { 0.0 },
            "growing_part": matches!(self.trend, Trend::Growing(_)).then(|| if self.is_in_stack() { "stack" } else { "heap" }),
            "why_it_grows": self.growth.first().map(Growth::json),
            "other_peaks": self.growth.iter().skip(1).map(Growth::json).collect::<Json>(),
        })
    }
}
