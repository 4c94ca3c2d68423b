//! What the rows come to: the growth of each series, how the series compare, and whose outputs differ.

use reduce_runtime::inspect::Forecast;

use super::growth::{Finding, Series};
use super::plan::Plan;
use super::process::Output;
use super::row::Row;
use crate::source::{QUOTED, clipped};

/// Times and heaps below these are not compared.
const MIN_SECONDS: f64 = 0.01;
const MIN_BYTES: u64 = 64 << 10;

pub struct Results {
    pub plan: Plan,
    pub rows: Vec<Row>,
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
        self.rows
            .chunks(self.plan.size().map_or(1, |size| self.plan.variations[size].choices.len()))
    }

    pub fn size_of(&self, row: &Row) -> Option<f64> {
        self.plan.choices(&row.setting).nth(self.plan.size()?)?.1.number
    }

    /// What tells the series of `row` from the others.
    pub fn series_label(&self, row: &Row) -> String {
        let differs = |index: usize| self.plan.variations[index].choices.len() > 1;
        self.plan.label(&row.setting, |index| Some(index) != self.plan.size() && differs(index))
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

    /// Each later series against the first, at the size with the most work that both finished.
    pub fn comparisons(&self) -> Vec<String> {
        let mut series = self.series();
        let first = series.next().unwrap_or_default();
        let compare = |rows: &[Row]| {
            let pairs =
                first.iter().zip(rows).filter(|(one, other)| one.is_timed() && other.is_timed());
            let (base, row) = pairs.max_by_key(|(base, _)| base.count(|counts| counts.steps))?;
            let size = self.plan.label(&row.setting, |index| Some(index) == self.plan.size());
            let at = if size.is_empty() { size } else { format!("at {size}, ") };
            let (ours, theirs) = (self.series_label(row), self.series_label(base));
            let parts = [relative_time(row, base), relative_space(row, base)];
            let parts = Vec::from_iter(parts.into_iter().flatten());
            (!parts.is_empty())
                .then(|| format!("{at}{ours} takes {} of {theirs}", parts.join(" and ")))
        };
        series.filter_map(compare).collect()
    }

    /// Runs that differ only in their flags, or not at all, should print the same, and behave alike.
    pub fn disagreements(&self) -> Vec<String> {
        let is_flag = |index: usize| self.plan.variations[index].is_flag;
        let timed = Vec::from_iter(self.rows.iter().filter(|row| row.is_timed()));
        let is_alike = |one: &Row, other: &Row| {
            (0..one.setting.len()).all(|at| is_flag(at) || one.setting[at] == other.setting[at])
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

fn times(ratio: f64) -> String {
    match ratio {
        ..0.01 => format!("1/{:.0}", ratio.recip()),
        ..10.0 => format!("{ratio:.2} times"),
        _ => format!("{ratio:.0} times"),
    }
}

fn relative_time(row: &Row, base: &Row) -> Option<String> {
    let (ours, theirs) = (row.seconds()?, base.seconds()?);
    let overlaps = row.fastest() <= base.slowest() && base.fastest() <= row.slowest();
    Some(match (ours < MIN_SECONDS, theirs < MIN_SECONDS) {
        (true, true) => return None,
        _ if ours.max(theirs) < 3.0 * MIN_SECONDS => return None,
        _ if overlaps => "about the time".into(),
        (true, false) => format!("under {} the time", times(MIN_SECONDS / theirs)),
        (false, true) => format!("over {} the time", times(ours / MIN_SECONDS)),
        (false, false) => format!("{} the time", times(ours / theirs)),
    })
}

fn relative_space(row: &Row, base: &Row) -> Option<String> {
    let [ours, theirs] = [row, base].map(|row| row.count(|counts| counts.peak_live_bytes.max(1)));
    let (ours, theirs) = ours.zip(theirs).filter(|&(one, other)| one.max(other) >= MIN_BYTES)?;
    Some(format!("{} the space", times(ours as f64 / theirs as f64)))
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
