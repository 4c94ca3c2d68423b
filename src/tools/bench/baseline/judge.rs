//! Whether a benchmark has regressed from its baseline.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::{Baseline, COUNTS, EXPONENTS, SavedGrowth, SavedRow, key};
use crate::error::Problem;
use crate::figures::grouped;
use crate::source::clipped;
use crate::tools::bench::plan::{Plan, refusal};
use crate::tools::bench::ratio::Ratio;
use crate::tools::bench::row::Row;
use crate::tools::bench::verdict::Results;

/// For each of `COUNTS`, a change that is too small to judge, however large a share it is.
const SLIGHT: [u64; COUNTS.len()] = [16 << 10, 4 << 10, 100, 100];
/// An exponent may rise by this much, which is enough for n to become n log n.
const EXPONENT_MARGIN: f64 = 0.25;

/// What counts as a regression.
#[derive(Clone, Copy)]
pub struct Standard {
    /// The percentage by which a figure may rise.
    pub tolerance: f64,
    pub judges_time: bool,
}

/// Each finding is a sentence.
pub struct Judgement {
    standard: Standard,
    regressions: Vec<String>,
    improvements: Vec<String>,
}

impl Baseline {
    /// Fails unless `plan` has just the settings that were saved, since growth depends on them all.
    pub fn check_settings(&self, plan: &Plan) -> Result<(), Problem> {
        let saved = BTreeSet::from_iter(self.rows.iter().map(|row| row.setting.clone()));
        if saved == plan.settings().iter().map(|setting| key(plan, setting)).collect() {
            return Ok(());
        }
        let values = |name: &String| {
            let mut seen = BTreeSet::new();
            let values = self.rows.iter().filter_map(|row| row.setting.get(name));
            let values = values.filter(|value| seen.insert(*value)).map(String::as_str);
            format!("`{}`", clipped(&format!("{name}={}", Vec::from_iter(values).join(",")), 200))
        };
        let varied = Vec::from_iter(self.rows[0].setting.keys().map(values)).join(" and ");
        let varied = if varied.is_empty() { "nothing" } else { &varied };
        Err(refusal(format!("the baseline has other settings: it varies {varied}")).help(
            "give the `--vary` and `--against` flags that it was saved with, or save it again",
        ))
    }

    /// `results` must have passed `check_settings`.
    pub fn judge(&self, results: &Results, standard: Standard) -> Judgement {
        let mut judgement = Judgement { standard, regressions: vec![], improvements: vec![] };
        let plan = &results.plan;
        for (rows, verdict) in results.series().zip(results.verdicts()) {
            let now = SavedGrowth::of(plan, rows, &verdict);
            let size = plan.size().map_or("", |size| &plan.variations[size].name);
            if let Some(before) = self.growth.iter().find(|each| each.series == now.series) {
                judgement.compare_growth(&at(&verdict.label), size, before, &now);
            }
        }
        for row in &results.rows {
            let setting = key(plan, &row.setting);
            let before = self.rows.iter().find(|each| each.setting == setting);
            let at = at(&plan.label(&row.setting, |_| true));
            judgement.compare_rows(&at, before.expect("the settings were checked"), row);
        }
        judgement
    }
}

fn at(label: &str) -> String {
    if label.is_empty() { String::new() } else { format!("at {label}, ") }
}

impl Judgement {
    pub fn has_regressed(&self) -> bool {
        !self.regressions.is_empty()
    }

    fn note(&mut self, is_worse: bool, finding: String) {
        if is_worse { &mut self.regressions } else { &mut self.improvements }.push(finding);
    }

    fn allowed_ratio(&self) -> f64 {
        1.0 + self.standard.tolerance / 100.0
    }

    /// An exponent is negative if the work falls as the number rises, so magnitudes are compared.
    fn compare_growth(&mut self, at: &str, size: &str, before: &SavedGrowth, now: &SavedGrowth) {
        for (index, (_, name, _)) in EXPONENTS.iter().enumerate() {
            let Some((before, now)) = before.exponents[index].zip(now.exponents[index]) else {
                continue;
            };
            if (now.abs() - before.abs()).abs() > EXPONENT_MARGIN {
                let words = |exponent: f64, [is, grows]: [&str; 2]| match exponent {
                    0.0 => format!("{is} constant"),
                    _ => format!("{grows} as {size}^{exponent:.1}"),
                };
                let (was, is) = (words(before, ["was", "grew"]), words(now, ["is", "grows"]));
                self.note(now.abs() > before.abs(), format!("{at}{name} {was}, and now {is}"));
            }
        }
    }

    fn compare_rows(&mut self, at: &str, before: &SavedRow, row: &Row) {
        let Some(counts) = &row.counts else {
            let failure = row.failure.as_ref().map(|failure| failure.sentence());
            let failure = clipped(&failure.unwrap_or_default(), 200);
            return self.note(true, format!("{at}the program used to finish, and now {failure}"));
        };
        for (index, (_, name, count)) in COUNTS.iter().enumerate() {
            let (before, now) = (before.counts[index], count(counts));
            let is_clear = before.max(now) as f64 > before.min(now) as f64 * self.allowed_ratio();
            if is_clear && before.abs_diff(now) > SLIGHT[index] {
                let verb = if now > before { "rose" } else { "fell" };
                let change = format!("{verb} from {} to {}", grouped(before), grouped(now));
                self.note(now > before, format!("{at}{name} {change}{}", share(before, now)));
            }
        }
        if self.standard.judges_time {
            self.compare_times(at, &before.seconds, row);
        }
    }

    /// The whole of the confidence interval has to lie beyond the tolerance.
    fn compare_times(&mut self, at: &str, before: &[f64], row: &Row) {
        let now = Vec::from_iter(row.times());
        let Some(ratio) = Ratio::of_times(&now, before, row.start_up_spread) else { return };
        let (low, high) = ratio.bounds.unwrap_or((ratio.value, ratio.value));
        if low > self.allowed_ratio() || high < self.allowed_ratio().recip() {
            self.note(low > 1.0, format!("{at}the time is {} what it was", ratio.words()));
        }
    }

    pub fn lines(&self) -> Vec<String> {
        let Standard { tolerance, judges_time } = self.standard;
        let time = if judges_time { "time was judged too" } else { "time was not judged" };
        let verdict = if self.has_regressed() { "REGRESSION" } else { "no regression" };
        let heading =
            format!("{verdict} from the baseline (the tolerance is {tolerance}%; {time})");
        let worse = self.regressions.iter().map(|finding| format!("  worse: {finding}"));
        let better = self.improvements.iter().map(|finding| format!("  better: {finding}"));
        std::iter::once(heading).chain(worse).chain(better).collect()
    }

    pub fn json(&self) -> Json {
        json!({
            "regressions": self.regressions,
            "improvements": self.improvements,
            "tolerance_percent": self.standard.tolerance,
            "judges_time": self.standard.judges_time,
        })
    }
}

/// As in ` (+12%)`, or ` (30 times)`.
fn share(before: u64, now: u64) -> String {
    match now as f64 / before as f64 {
        _ if before == 0 => String::new(),
        ratio @ ..10.0 => format!(" ({:+.1}%)", 100.0 * (ratio - 1.0)),
        ratio => format!(" ({} times)", grouped(ratio.round() as u64)),
    }
}
