//! Why the heap grew: what filled it at its peak, what held that, and what kept pending work from
//! being evaluated ahead.

use reduce_runtime::Site;
use reduce_runtime::code::Place;
use reduce_runtime::gc::{Holder, Survey};
use reduce_runtime::reducer::{AheadMode, Setback};
use serde_json::{Value as Json, json};

use super::words;
use crate::core::{Global, Namespace};
use crate::source::Span;
use crate::usage::{Mention, for_each_mention};
use crate::world::{Code, World};

/// A heap smaller than this is not what ran out.
const LEAST_EXPLAINED: usize = 64 << 10;
const MOST_PARTS: usize = 3;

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
}

impl Growth {
    /// If the collector has kept no survey of the peak, the present has to do.
    pub fn at_peak(world: &mut World) -> Option<Growth> {
        let survey = world.machine.statistics().peak.or_else(|| world.machine.survey())?;
        Growth::of(world, &survey)
    }

    fn of(world: &World, survey: &Survey) -> Option<Growth> {
        let live = survey.heap_bytes + survey.stack_bytes + survey.code_bytes;
        let nodes = survey.shares.iter().take(MOST_PARTS).map(|share| Part {
            what: words::allocation(world, share.site, share.kind),
            bytes: share.bytes,
        });
        let stack = Part { what: stack(world, survey.deepest), bytes: survey.stack_bytes };
        let code =
            Part { what: "compiled code, which is never freed".into(), bytes: survey.code_bytes };
        let holders = survey.holders.iter().take(MOST_PARTS);
        let holders = holders.map(|&(each, bytes)| Part { what: holder(world, each), bytes });
        let piles = survey.piles.iter().filter_map(|&site| not_ahead(world, site));
        (live >= LEAST_EXPLAINED).then(|| Growth {
            live,
            filled_by: largest(nodes.chain([stack, code]), live),
            held_by: largest(holders, live),
            not_ahead: piles.take(MOST_PARTS).collect(),
        })
    }

    fn percent(&self, part: &Part) -> usize {
        (200 * part.bytes + self.live) / (2 * self.live)
    }

    /// Each can stand alone, as a note on an error.
    pub fn sentences(&self) -> Vec<String> {
        let share = |part: &Part| format!("{}% was {}", self.percent(part), part.what);
        let shares: Vec<String> = self.filled_by.iter().map(share).collect();
        let filled = format!("of {} live, {}", words::size(self.live as u64), shares.join(", "));
        let held = |part: &Part| format!("{}% was held by {}", self.percent(part), part.what);
        let rest = self.held_by.iter().map(held).chain(self.not_ahead.iter().cloned());
        std::iter::once(filled).chain(rest).collect()
    }

    /// One fact a line, under headings.
    pub fn table(&self) -> String {
        let rows = |parts: &[Part]| -> String {
            parts
                .iter()
                .map(|part| format!("  {:>5}% {}\n", self.percent(part), part.what))
                .collect()
        };
        let live = words::size(self.live as u64);
        let mut text = format!(
            "  Why it grows: near its peak, with {live} live, the heap was\n{}",
            rows(&self.filled_by)
        );
        if !self.held_by.is_empty() {
            text += &format!("  held by\n{}", rows(&self.held_by));
        }
        self.not_ahead.iter().fold(text, |text, pile| text + "  " + pile + "\n")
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
            "text": self.sentences().join("; "),
        })
    }
}

/// The parts that are a tenth of `live` or more. Where the heap is spread thin, the largest few.
fn largest(parts: impl Iterator<Item = Part>, live: usize) -> Vec<Part> {
    let mut parts: Vec<Part> = parts.filter(|part| part.bytes >= live / 100).collect();
    parts.sort_by_key(|part| std::cmp::Reverse(part.bytes));
    let large = parts.iter().filter(|part| part.bytes >= live / 10).count();
    parts.truncate(if large == 0 { MOST_PARTS } else { large });
    parts
}

fn stack(world: &World, deepest: Option<Place>) -> String {
    match deepest.and_then(|place| words::cited(world, world.places[place.0 as usize].span)) {
        Some(place) => format!("stack, of calls waiting for {place}"),
        None => "stack, of calls waiting in built-in code".into(),
    }
}

fn holder(world: &World, holder: Holder) -> String {
    let root = match holder {
        Holder::Root(root) | Holder::Mentioned(root) => root,
        Holder::Reducer => return "the evaluation in progress".into(),
        Holder::Frame(place) => return frame(world, world.places[place.0 as usize].span),
    };
    let entry = match world.globals.at(root) {
        Some(entry) if entry.global.namespace != Namespace::BuiltIn => entry,
        Some(_) => return "a table of the built-in library".into(),
        None => return "quoted data, or a value that was kept to be shown".into(),
    };
    let in_procedure = || mention_in_procedure(world, &entry.global);
    let place = matches!(holder, Holder::Mentioned(_)).then(in_procedure).flatten();
    let reason = match place.or(entry.last_use).and_then(|span| world.files.sources.position(span))
    {
        _ if !world.is_closed() => ", which the prompt, `eval` or `load` could use again".into(),
        Some(position) => format!(", which is used again at {position}"),
        None => String::new(),
    };
    format!("the global `{}`{reason}", words::clipped(&entry.global.name, words::QUOTED))
}

/// What holds the variables of the code that is at `span`.
fn frame(world: &World, span: Span) -> String {
    let Some(cited) = words::cited(world, span) else {
        return "a built-in procedure that is still running".into();
    };
    let around = world.sites.iter().filter(|info| {
        info.span.source == span.source
            && info.span.start <= span.start
            && span.end <= info.span.end
    });
    let innermost = around.min_by_key(|info| info.span.end - info.span.start);
    let owner = innermost.and_then(|info| words::owner(world, info.site));
    let owner = owner.map(|name| format!(" of `{}`", words::clipped(name, words::QUOTED)));
    let relation = if cited.starts_with("`(") { "needed beyond" } else { "in use at" };
    format!("a variable{} that is {relation} {cited}", owner.unwrap_or_default())
}

/// Where the latest procedure that reads `global` does so.
fn mention_in_procedure(world: &World, global: &Global) -> Option<Span> {
    let mut found = None;
    for info in &world.sites {
        let Code::Procedure(lambda) = &info.code else { continue };
        for clause in lambda.clauses.iter().filter(|_| info.span.is_visible()) {
            for_each_mention(&clause.body, |mention| match mention {
                Mention::Read(read, span) if read == global => found = Some(span),
                _ => {}
            });
        }
    }
    found
}

fn not_ahead(world: &World, site: Site) -> Option<String> {
    let reason = match world.machine.setback(site) {
        Some(Setback::Effect(obstacle)) => {
            let obstacle = &world.obstacles[obstacle.0 as usize];
            format!("it {} `{}`", obstacle.verb, words::clipped(&obstacle.name, words::QUOTED))
        }
        Some(Setback::Error) => "it fails, or needs a value that is still being computed".into(),
        Some(Setback::Budget) => "it takes too long".into(),
        Some(Setback::Growth) => "its values take more room than its thunks".into(),
        None if world.rules.ahead == AheadMode::Off => "`--ahead` is off".into(),
        None if world.has_name_thunks() => "a thunk passed by name remembers nothing".into(),
        None => return None,
    };
    let pile = words::allocation(world, site, reduce_runtime::Kind::Thunk);
    Some(format!("{pile}, not evaluated ahead because {reason}"))
}
