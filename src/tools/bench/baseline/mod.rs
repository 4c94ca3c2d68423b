//! A baseline: the figures of one benchmark, saved so that later ones can be judged by them.
//!
//! `format` is the JSON, which `docs/benchmarking.md` describes. `file` stores it, and `judge` compares.

mod file;
mod format;
mod judge;

use std::collections::BTreeMap;

pub use file::{check_writable, load, save, spare};
pub use judge::{Judgement, Standard};

use super::plan::{Plan, Setting};
use super::request::Seed;
use super::row::{Counts, Row};
use super::verdict::{Results, Verdict};

/// A figure's key in the file, its name for people, and where it comes from.
type Figure<Source, Amount> = (&'static str, &'static str, fn(&Source) -> Amount);

const COUNTS: [Figure<Counts, u64>; 4] = [
    ("peak_live_bytes", "peak live bytes", |counts| counts.peak_live_bytes),
    ("bytes_allocated", "bytes allocated", |counts| counts.bytes_allocated),
    ("thunks_created", "thunks", |counts| counts.thunks_created),
    ("steps", "steps", |counts| counts.steps),
];

/// Time has no exponent here, since that of the steps says the same without the clock.
const EXPONENTS: [Figure<Verdict, Option<f64>>; 2] = [
    ("space", "space", |verdict| verdict.space.exponent),
    ("steps", "the count of steps", |verdict| verdict.steps.exponent),
];

/// The value of each name that is varied. It does not depend on the order of the `--vary` flags.
type Key = BTreeMap<String, String>;

#[derive(PartialEq, Debug)]
pub struct Baseline {
    /// `None` if it was varied.
    pub seed: Option<Seed>,
    rows: Vec<SavedRow>,
    growth: Vec<SavedGrowth>,
}

#[derive(PartialEq, Debug)]
struct SavedRow {
    setting: Key,
    /// In the order of `COUNTS`.
    counts: [u64; COUNTS.len()],
    seconds: Vec<f64>,
}

#[derive(PartialEq, Debug)]
struct SavedGrowth {
    /// The setting, apart from the size.
    series: Key,
    /// In the order of `EXPONENTS`.
    exponents: [Option<f64>; EXPONENTS.len()],
}

fn key(plan: &Plan, setting: &Setting) -> Key {
    plan.choices(setting).map(|(each, choice)| (each.name.clone(), choice.text.clone())).collect()
}

impl SavedRow {
    /// `None` unless every run of it finished.
    fn of(plan: &Plan, row: &Row) -> Option<SavedRow> {
        let counts = row.counts.as_ref()?;
        Some(SavedRow {
            setting: key(plan, &row.setting),
            counts: COUNTS.map(|(_, _, count)| count(counts)),
            seconds: row.times().map(|seconds| (seconds * 1e6).round() / 1e6).collect(),
        })
    }
}

impl SavedGrowth {
    fn of(plan: &Plan, rows: &[Row], verdict: &Verdict) -> SavedGrowth {
        let mut series = key(plan, &rows[0].setting);
        plan.size().map(|size| series.remove(&plan.variations[size].name));
        SavedGrowth { series, exponents: EXPONENTS.map(|(_, _, exponent)| exponent(verdict)) }
    }
}

impl Baseline {
    /// `None` unless every run finished.
    pub fn of(results: &Results) -> Option<Baseline> {
        let rows = results.rows.iter().map(|row| SavedRow::of(&results.plan, row));
        let growth = results.series().zip(results.verdicts());
        let growth = growth.map(|(rows, verdict)| SavedGrowth::of(&results.plan, rows, &verdict));
        Some(Baseline {
            seed: results.seed,
            rows: rows.collect::<Option<_>>()?,
            growth: growth.collect(),
        })
    }
}
