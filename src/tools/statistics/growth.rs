//! Why the heap grew: what filled it at a peak, what held that, and what kept pending work from being
//! evaluated ahead. `causes.rs` has the words for each, and `remedies.rs` says what to do about it.

use reduce_runtime::inspect::Survey;
use rustc_hash::FxHashSet;
use serde_json::{Value as Json, json};

use super::{causes, remedies};
use crate::engine::Engine;
use crate::inspector::Inspector;
use crate::tools::words;

/// A heap smaller than this is not what ran out.
const MIN_EXPLAINED: usize = 64 << 10;
const MAX_PARTS: usize = 3;

/// Some of the live bytes.
struct Part {
    what: String,
    bytes: usize,
}

pub struct Growth {
    live: usize,
    /// Each of these is largest first.
    filled_by: Vec<Part>,
    held_by: Vec<Part>,
    /// Piles of thunks, each with why it stayed pending.
    not_ahead: Vec<String>,
    /// Why a stream with a second reader kept its cells.
    not_dropped: Option<String>,
    remedy: String,
}

impl Growth {
    /// Explains the peak if that was surveyed, and otherwise the heap as it is now.
    pub fn at_peak(engine: &mut Engine) -> Option<Growth> {
        let survey = engine.machine.statistics().peak.unwrap_or_else(|| engine.machine.survey());
        Growth::of(engine.inspector(), &survey)
    }

    pub fn of(inspector: Inspector, survey: &Survey) -> Option<Growth> {
        let live = survey.live() + survey.code_bytes;
        let nodes = survey.shares.iter().take(2 * MAX_PARTS).map(|share| Part {
            what: words::allocation(inspector, share.site, share.kind),
            bytes: share.bytes,
        });
        let nodes = largest(nodes, 0).into_iter().take(MAX_PARTS);
        let stack = Part { what: causes::stack(inspector, survey), bytes: survey.stack_bytes };
        let code =
            Part { what: "compiled code, which is never freed".into(), bytes: survey.code_bytes };
        let symbols = Part { what: "symbols".into(), bytes: survey.symbol_bytes };
        let holders = survey.holders.iter().take(MAX_PARTS);
        let holders =
            holders.map(|each| Part { what: causes::holder(inspector, each), bytes: each.bytes });
        let mut said = FxHashSet::default();
        let piles = causes::piles(survey).filter_map(|site| causes::not_ahead(inspector, site));
        let piles = piles.filter(|pile| said.insert(pile.clone()));
        (live >= MIN_EXPLAINED).then(|| Growth {
            live,
            filled_by: largest(nodes.chain([stack, symbols, code]), live),
            held_by: largest(holders, live),
            not_ahead: piles.take(MAX_PARTS).collect(),
            not_dropped: causes::not_dropped(inspector, survey),
            remedy: remedies::remedy(inspector, survey),
        })
    }

    /// Whether something is known to keep a pile from being evaluated ahead.
    pub fn is_hindered(&self) -> bool {
        !self.not_ahead.is_empty()
    }

    fn reasons(&self) -> impl Iterator<Item = &String> {
        self.not_ahead.iter().chain(&self.not_dropped)
    }

    fn percent(&self, part: &Part) -> u64 {
        let (bytes, live) = (part.bytes as u64, self.live as u64);
        (200 * bytes + live) / (2 * live)
    }

    /// Each can stand alone, as a note on an error.
    pub fn sentences(&self) -> Vec<String> {
        let share = |part: &Part| format!("{}% was {}", self.percent(part), part.what);
        let shares: Vec<String> = self.filled_by.iter().map(share).collect();
        let filled = format!("of {} live, {}", words::size(self.live as u64), shares.join(", "));
        let held = |part: &Part| format!("{}% was held by {}", self.percent(part), part.what);
        let rest = self.held_by.iter().map(held).chain(self.reasons().cloned());
        std::iter::once(filled).chain(rest).chain([self.remedy.clone()]).collect()
    }

    /// One fact a line, under headings. `when` says which peak this is.
    pub fn table(&self, when: &str) -> String {
        let rows = |parts: &[Part]| -> String {
            parts
                .iter()
                .map(|part| format!("  {:>5}% {}\n", self.percent(part), part.what))
                .collect()
        };
        let live = words::size(self.live as u64);
        let mut text = format!(
            "  Why it grows: {when}, with {live} live, the heap was\n{}",
            rows(&self.filled_by)
        );
        if !self.held_by.is_empty() {
            text += &format!("  held by\n{}", rows(&self.held_by));
        }
        let text = self.reasons().fold(text, |text, reason| text + "  " + reason + "\n");
        text + "  What to do: " + &self.remedy
    }

    pub fn json(&self) -> Json {
        let list = |parts: &[Part]| -> Json {
            let entry = |part| json!({ "percent": self.percent(part), "what": part.what, "bytes": part.bytes });
            parts.iter().map(entry).collect()
        };
        json!({
            "live_bytes": self.live,
            "filled_by": list(&self.filled_by),
            "held_by": list(&self.held_by),
            "not_evaluated_ahead": self.not_ahead,
            "not_dropped": self.not_dropped,
            "remedy": self.remedy,
            "text": self.sentences().join("; "),
        })
    }
}

/// If the stack has filled because a pile was being forced: that, why it piled up, and what to do.
pub fn unwinding(engine: &mut Engine) -> Option<Vec<String>> {
    let survey = engine.machine.survey();
    let site = survey.unwinding?;
    let chain = format!(
        "this is no runaway recursion: a long chain of {} was being forced, each waiting for the one before",
        words::pending(engine.inspector(), site)
    );
    Some(
        [
            Some(chain),
            causes::not_ahead(engine.inspector(), site),
            Some(remedies::remedy(engine.inspector(), &survey)),
        ]
        .into_iter()
        .flatten()
        .collect(),
    )
}

/// The parts that are a tenth of `live` or more. Where the heap is spread thin, the largest few.
/// Parts with the same description are added together.
fn largest(all: impl Iterator<Item = Part>, live: usize) -> Vec<Part> {
    let mut parts = Vec::<Part>::new();
    for part in all {
        match parts.iter_mut().find(|other| other.what == part.what) {
            Some(other) => other.bytes += part.bytes,
            None => parts.push(part),
        }
    }
    parts.retain(|part| part.bytes >= live / 100);
    parts.sort_by_key(|part| std::cmp::Reverse(part.bytes));
    let large = parts.iter().filter(|part| part.bytes >= live / 10).count();
    parts.truncate(if large == 0 { MAX_PARTS } else { large });
    parts
}
