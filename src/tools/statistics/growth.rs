//! Why the heap grew, in four parts: what grows, what holds it, why, and what to change.
//!
//! `causes.rs` has the words for what a survey found, `diagnosis.rs` decides which kind of growth that
//! is, and `remedies` says what to do about it.

use reduce_runtime::inspect::Survey;
use rustc_hash::FxHashSet;
use serde_json::{Value as Json, json};

use super::diagnosis::{Cause, Diagnosis};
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
    /// Why the memory could not be freed, in the terms of the language.
    why: Vec<String>,
    remedy: String,
    /// Whether a recursion is the cause, and its stack is most of what was live.
    pub is_in_stack: bool,
}

impl Growth {
    /// Explains the peak if that was surveyed, and otherwise the heap as it is now.
    pub fn at_peak(engine: &mut Engine) -> Option<Growth> {
        let survey = engine.machine.statistics().peak.unwrap_or_else(|| engine.machine.survey());
        Growth::of(engine.inspector(), &survey)
    }

    pub fn of(inspector: Inspector, survey: &Survey) -> Option<Growth> {
        let live = survey.live() + survey.code_bytes;
        if live < MIN_EXPLAINED {
            return None;
        }
        let nodes = survey.shares.iter().take(2 * MAX_PARTS).map(|share| Part {
            what: words::allocation(inspector, share.site, share.kind),
            bytes: share.bytes,
        });
        let nodes = largest(nodes, 0).into_iter().take(MAX_PARTS);
        let stack = Part { what: causes::stack(inspector, survey), bytes: survey.stack_bytes };
        let code =
            Part { what: "compiled code, which is never freed".into(), bytes: survey.code_bytes };
        let symbols = Part { what: "symbols".into(), bytes: survey.symbol_bytes };
        let holders = survey.holders.iter();
        let holders = holders
            .map(|each| Part { what: causes::holders(inspector, survey, each), bytes: each.bytes });
        let diagnosis = Diagnosis::new(inspector, survey);
        let found = diagnosis.causes();
        let is_piled = found.iter().any(|cause| matches!(cause, Cause::Pile(_)));
        let could_be_dropped =
            !matches!(found[0], Cause::FirstElement(..) | Cause::Recursion(_) | Cause::Input(..));
        let mut said = FxHashSet::default();
        let piles = causes::piles(survey).filter_map(|site| causes::not_ahead(inspector, site));
        let piles = piles.filter(|pile| is_piled && said.insert(pile.clone()));
        let advice = found.iter().map(|cause| remedies::advice(&diagnosis, cause));
        let (why, remedies): (_, Vec<_>) = advice.map(|each| (each.why, each.remedy)).unzip();
        Some(Growth {
            live,
            filled_by: largest(nodes.chain([stack, symbols, code]), live),
            held_by: largest(holders, live),
            not_ahead: piles.take(MAX_PARTS).collect(),
            not_dropped: causes::not_dropped(inspector, survey).filter(|_| could_be_dropped),
            why,
            is_in_stack: matches!(found[0], Cause::Recursion(_)) && survey.stack_bytes > live / 2,
            remedy: remedies.join("\nAlso: "),
        })
    }

    /// Whether something is known to keep a pile from being evaluated ahead.
    pub fn is_hindered(&self) -> bool {
        !self.not_ahead.is_empty()
    }

    fn percent(&self, part: &Part) -> u64 {
        let (bytes, live) = (part.bytes as u64, self.live as u64);
        (200 * bytes + live) / (2 * live)
    }

    /// The four parts, each under its heading.
    fn parts(&self) -> [(&'static str, Vec<String>); 4] {
        let share = |part: &Part| format!("{}% was {}", self.percent(part), part.what);
        let (live, shares) = (words::size(self.live as u64), self.filled_by.iter().map(share));
        let filled = format!("Of the {live} that was live, {}.", words::listed(shares));
        let held = |part: &Part| format!("{}% was held by {}.", self.percent(part), part.what);
        let why = self.why.iter().chain(&self.not_ahead).chain(&self.not_dropped);
        [
            ("What grows", vec![filled]),
            ("What holds it", self.held_by.iter().map(held).collect()),
            ("Why", why.cloned().collect()),
            ("What to change", vec![self.remedy.clone()]),
        ]
    }

    /// Each can stand alone, as a note on an error.
    pub fn sentences(&self) -> Vec<String> {
        self.parts().into_iter().flat_map(|(_, sentences)| sentences).collect()
    }

    /// The sentences under their headings. `when` says which peak this is.
    pub fn paragraphs(&self, when: &str) -> String {
        let mut text = format!("  Why it grows, {when}");
        for (heading, sentences) in self.parts().iter().filter(|(_, all)| !all.is_empty()) {
            text += &format!("\n\n  {heading}");
            text.extend(
                sentences.iter().flat_map(|each| each.lines()).map(|line| format!("\n    {line}")),
            );
        }
        text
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
            "why": self.why,
            "remedy": self.remedy,
            "text": self.sentences().join("\n"),
        })
    }
}

/// If the stack has filled because a pile was being forced: that, why it piled up, and what to do.
pub fn unwinding(engine: &mut Engine) -> Option<Vec<String>> {
    let survey = engine.machine.survey();
    let site = survey.unwinding?;
    let inspector = engine.inspector();
    let chain = format!(
        "This is no runaway recursion. A long chain of {} was being forced, and each waited for the \
         one before.",
        words::pending(inspector, site)
    );
    let diagnosis = Diagnosis::new(inspector, &survey);
    let remedies =
        diagnosis.causes().into_iter().map(|cause| remedies::advice(&diagnosis, &cause).remedy);
    Some([chain].into_iter().chain(causes::not_ahead(inspector, site)).chain(remedies).collect())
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
