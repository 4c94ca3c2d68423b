//! What the rows come to: the growth of each series, and whose outputs differ.

use reduce_runtime::inspect::Forecast;

use super::Seed;
use super::baseline::Judgement;
use super::growth::{Finding, Series};
use super::plan::Plan;
use super::process::Output;
use super::row::Row;
use crate::source::{QUOTED, clipped};

pub struct Results {
    pub plan: Plan,
    pub rows: Vec<Row>,
    /// `None` if the plan varies it.
    pub seed: Option<Seed>,
    /// How the rows compare with a baseline, if there is one.
    pub judgement: Option<Judgement>,
}

/// How the costs grow along the rows that differ only in size.
pub struct Verdict {
    /// What those rows have in common; empty if there is no other series.
    pub label: String,
    words: String,
    pub time: Finding,
    pub space: Finding,
    pub steps: Finding,
    pub allocation: Finding,
    /// If space grows, why.
    pub reasons: Vec<String>,
}

impl Verdict {
    fn of(label: String, series: &Series) -> Verdict {
        let space = series.space();
        let mut reasons = Vec::new();
        if let Some(counts) = series.largest().filter(|_| space.exponent.is_some_and(|k| k != 0.0))
        {
            let may_level_off = matches!(counts.forecast, Forecast::Piling | Forecast::Unsettled);
            reasons.clone_from(&counts.reasons);
            reasons.extend(may_level_off.then(|| {
                "thunks are evaluated ahead only once they fill some MiB, so try larger sizes too"
                    .into()
            }));
        }
        let allocation = series.count("allocation", |counts| counts.bytes_allocated);
        let time = series.time();
        let words = match series.is_too_short() {
            true => "too few sizes finished to tell how it grows".into(),
            false => format!("{}; {}", time.words, space.words),
        };
        Verdict { label, words, time, space, steps: series.steps(), allocation, reasons }
    }

    pub fn sentence(&self) -> String {
        let colon = if self.label.is_empty() { "" } else { ": " };
        format!("{}{colon}{}", self.label, self.words)
    }
}

impl Results {
    /// Each run of rows that differ only in size.
    pub fn series(&self) -> impl Iterator<Item = &[Row]> {
        self.series_along(self.plan.size())
    }

    /// Each run of rows that differ only in this variation, which is the axis or none.
    pub fn series_along(&self, axis: Option<usize>) -> impl Iterator<Item = &[Row]> {
        self.rows.chunks(axis.map_or(1, |axis| self.plan.variations[axis].choices.len()))
    }

    /// Where `row` lies along the axis.
    pub fn size_of(&self, row: &Row) -> Option<f64> {
        self.plan.choices(&row.setting).nth(self.plan.axis()?)?.1.number
    }

    /// What tells `row` from the others, apart from the axis.
    pub fn series_label(&self, row: &Row) -> String {
        let differs = |index: usize| self.plan.variations[index].choices.len() > 1;
        self.plan.label(&row.setting, |index| Some(index) != self.plan.axis() && differs(index))
    }

    /// None unless a number is varied.
    pub fn verdicts(&self) -> Vec<Verdict> {
        let Some(size) = self.plan.size() else { return Vec::new() };
        let verdict = |rows: &[Row]| {
            let sized = rows.iter().filter_map(|row| Some((self.size_of(row)?, row)));
            let series = Series::new(&self.plan.variations[size].name, sized);
            Verdict::of(self.series_label(&rows[0]), &series)
        };
        self.series().map(verdict).collect()
    }

    /// Runs that differ only in their flags or their program, or not at all, should print the same, and behave alike.
    pub fn disagreements(&self) -> Vec<String> {
        let keeps_output = |index: usize| self.plan.variations[index].keeps_output();
        let timed = Vec::from_iter(self.rows.iter().filter(|row| row.is_timed()));
        let is_alike = |one: &Row, other: &Row| {
            (0..one.setting.len())
                .all(|at| keeps_output(at) || one.setting[at] == other.setting[at])
        };
        let disagreement = |row: &&Row| {
            let label = |row: &Row| self.plan.label(&row.setting, |_| true);
            if let Some(other) = &row.other_output {
                let runs = if row.setting.is_empty() { "runs" } else { "runs of " };
                let detail = difference(&row.output, other);
                return Some(format!("the output differs between {runs}{}: {detail}", label(row)));
            }
            let is_steady = |first: &&&Row| first.other_output.is_none() && is_alike(first, row);
            let first = timed.iter().find(is_steady).filter(|first| first.output != row.output)?;
            let detail = difference(&first.output, &row.output);
            Some(format!(
                "the output differs between {} and {}: {detail}",
                label(first),
                label(row)
            ))
        };
        // Whether piles are found in time can depend on when the collector runs.
        let overcount = |row: &&Row| {
            let (live, resident) =
                row.count(|counts| counts.peak_live_bytes).zip(row.resident_bytes())?;
            let label = self.plan.label(&row.setting, |_| true);
            (live > resident)
                .then(|| format!("the run that counted {label} kept more than the timed runs did"))
        };
        timed.iter().filter_map(disagreement).chain(timed.iter().filter_map(overcount)).collect()
    }
}

/// The first line on which two outputs differ, from a little before they do.
fn difference(one: &Output, other: &Output) -> String {
    const LEAD: usize = 16;
    let lines = |output| str::split_inclusive(output, '\n').map(Some).chain([None]);
    let mut pairs = lines(&one.start).zip(lines(&other.start)).zip(1..);
    let Some(((one, other), number)) = pairs.find(|((one, other), _)| one != other) else {
        return "it starts alike".into();
    };
    let [left, right] = [one, other].map(|line| line.unwrap_or_default().chars());
    let skipped =
        left.zip(right).take_while(|(one, other)| one == other).count().saturating_sub(LEAD);
    let quoted = |line: Option<&str>| {
        line.map_or("nothing".into(), |line| {
            let rest = clipped(&String::from_iter(line.chars().skip(skipped)), QUOTED);
            format!("`{}{rest}`", if skipped > 0 { "…" } else { "" })
        })
    };
    format!("line {number} has {} and {}", quoted(one), quoted(other))
}
