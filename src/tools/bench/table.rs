//! The results as a table for people, as CSV and as JSON.

use serde_json::{Map, Value as Json, json};

use super::Seed;
use super::baseline::Judgement;
use super::comparison::Comparison;
use super::plan::Choice;
use super::row::Row;
use super::verdict::{Results, Verdict};
use crate::diagnostic::printable;
use crate::figures::{aligned, duration, grouped, size};
use crate::source::{QUOTED, clipped};
use crate::tools::markup;

type Column<Cell> = (&'static str, fn(&Row) -> Cell);

const SHOWN: &[Column<Option<String>>] = &[
    ("time", |row| row.seconds().map(duration)),
    ("spread", |row| Some(format!("±{}", duration(row.spread()?)))),
    ("allocated", |row| row.count(|counts| counts.bytes_allocated).map(size)),
    ("peak live", |row| row.count(|counts| counts.peak_live_bytes).map(size)),
    ("resident", |row| row.resident_bytes().map(size)),
    ("collector", |row| Some(format!("{:.0}%", 100.0 * row.collector_share()?))),
    ("thunks", |row| row.count(|counts| counts.thunks_created).map(grouped)),
];

/// The fields of CSV and of JSON. Those that `--gc-stats=json` has too have its names.
const FIELDS: &[Column<Json>] = &[
    ("status", |row| row.status().into()),
    ("runs", |row| row.timings.len().into()),
    ("seconds", |row| rounded(row.seconds())),
    ("min_seconds", |row| rounded(row.fastest())),
    ("max_seconds", |row| rounded(row.slowest())),
    ("bytes_allocated", |row| row.count(|counts| counts.bytes_allocated).into()),
    ("peak_live_bytes", |row| row.count(|counts| counts.peak_live_bytes).into()),
    ("resident_bytes", |row| row.resident_bytes().into()),
    ("gc_share", |row| rounded(row.collector_share())),
    ("thunks_created", |row| row.count(|counts| counts.thunks_created).into()),
    ("steps", |row| row.count(|counts| counts.steps).into()),
    ("message", |row| row.message().into()),
    ("gc_seconds", |row| rounded(row.collecting().map(|(median, _)| median))),
    ("bytes_copied", |row| row.count(|counts| counts.bytes_copied).into()),
    ("minor_collections", |row| row.count(|counts| counts.minor_collections).into()),
    ("major_collections", |row| row.count(|counts| counts.major_collections).into()),
];

fn rounded(number: Option<f64>) -> Json {
    number.map(|number| (number * 1e6).round() / 1e6).into()
}

/// A number if it is one, and otherwise the text.
fn value(choice: &Choice) -> Json {
    let whole = choice.text.parse::<i64>().ok().map(Json::from);
    whole.or(choice.number.map(Json::from)).unwrap_or(choice.text.as_str().into())
}

impl Results {
    pub fn text(&self) -> String {
        let names = self.plan.variations.iter().map(|each| clipped(&each.name, QUOTED));
        let mut lines = vec![Vec::from_iter(names.chain(SHOWN.iter().map(|each| each.0.into())))];
        for row in &self.rows {
            let choices = self.plan.choices(&row.setting);
            let written = choices.map(|(_, choice)| clipped(&choice.written, QUOTED));
            let shown = SHOWN.iter().filter(|_| row.is_timed());
            let figures = shown.map(|(_, cell)| cell(row).unwrap_or("-".into()));
            lines.push(written.chain(figures).collect());
        }
        let messages = std::iter::once(None).chain(self.rows.iter().map(Row::message));
        let mut text = String::new();
        for (line, message) in aligned(&lines, |_| true).into_iter().zip(messages) {
            let gap = if line.is_empty() { "" } else { "  " };
            text +=
                &message.map_or(line.clone(), |said| format!("{line}{gap}{}", clipped(&said, 200)));
            text.push('\n');
        }
        text + &self.method() + &self.conclusions()
    }

    pub fn method(&self) -> String {
        let timed = || self.rows.iter().filter(|row| row.is_timed());
        let runs = || timed().map(|row| row.timings.len());
        let runs = match runs().min().zip(runs().max()) {
            None => return String::new(),
            Some((_, 1)) => "one run".into(),
            Some((least, most)) if least == most => format!("the median of {most} runs"),
            Some((least, most)) => format!("the median of {least} to {most} runs"),
        };
        let mut start_ups = Vec::from_iter(self.rows.iter().map(|row| duration(row.start_up)));
        start_ups.dedup();
        let seed = match self.seed {
            Some(Seed::Fixed(seed)) => format!(" Every run had `--seed {seed}`."),
            Some(Seed::None) => " No run had a seed.".into(),
            None => String::new(),
        };
        format!("Each time is {runs}, less {} of start-up.{seed}\n", start_ups.join(" or "))
    }

    /// The notes and verdicts under the table, with an empty line before each group.
    pub fn conclusions(&self) -> String {
        let with_reasons = |verdict: &Verdict| {
            verdict.reasons.iter().fold(verdict.sentence(), |text, reason| text + "\n  " + reason)
        };
        let verdicts = Vec::from_iter(self.verdicts().iter().map(with_reasons));
        let comparisons = self.comparisons().iter().map(Comparison::sentence).collect();
        let judgement = self.judgement.as_ref().map(Judgement::lines).unwrap_or_default();
        let kinds = [verdicts, comparisons, self.disagreements(), judgement];
        let paragraphs = kinds.iter().filter(|lines| !lines.is_empty());
        paragraphs.map(|lines| format!("\n{}\n", printable(&lines.join("\n")))).collect()
    }

    pub fn csv(&self) -> String {
        let field = |json: Json| match json {
            Json::Null => String::new(),
            Json::String(text) => markup::csv(&text),
            number => number.to_string(),
        };
        let names = self.plan.variations.iter().map(|each| markup::csv(&each.name));
        let heading = Vec::from_iter(names.chain(FIELDS.iter().map(|each| each.0.into())));
        let line = |row: &Row| {
            let choices = self.plan.choices(&row.setting).map(|(_, choice)| value(choice));
            Vec::from_iter(choices.chain(FIELDS.iter().map(|(_, cell)| cell(row))).map(field))
        };
        let lines = std::iter::once(heading).chain(self.rows.iter().map(line));
        lines.map(|fields| fields.join(",") + "\n").collect()
    }

    pub fn json(&self) -> Json {
        let row = |row: &Row| {
            let choices = self.plan.choices(&row.setting);
            let setting =
                Map::from_iter(choices.map(|(each, choice)| (each.name.clone(), value(choice))));
            let fields = FIELDS.iter().map(|&(name, cell)| (name, cell(row)));
            Json::from_iter(fields.chain([("setting", setting.into())]))
        };
        let verdict = |verdict: &Verdict| {
            json!({
                "series": verdict.label,
                "time": verdict.time.exponent,
                "space": verdict.space.exponent,
                "steps": verdict.steps.exponent,
                "allocation": verdict.allocation.exponent,
                "text": verdict.sentence(),
                "reasons": verdict.reasons,
            })
        };
        let (verdicts, comparisons) = (self.verdicts(), self.comparisons());
        let mut json = json!({
            "rows": Json::from_iter(self.rows.iter().map(row)),
            "start_up_seconds": rounded(self.rows.first().map(|row| row.start_up)),
            "verdicts": Json::from_iter(verdicts.iter().map(verdict)),
            "comparisons": Json::from_iter(comparisons.iter().map(Comparison::sentence)),
            "ratios": Json::from_iter(comparisons.iter().map(Comparison::json)),
            "seed": self.seed.and_then(Seed::number),
            "baseline": self.judgement.as_ref().map(Judgement::json),
            "disagreements": self.disagreements(),
        });
        if let [only] = &verdicts[..] {
            json["growth"] = json!({ "time": only.time.exponent, "space": only.space.exponent });
        }
        json
    }
}
