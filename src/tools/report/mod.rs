//! The report: one page that steps through a run, with its source, output, expression and graph.
//! This file keeps the steps. `steps.rs` takes those of the evaluation, `collections.rs` those of the
//! collector, and `contents.rs` numbers them. `page.rs` writes them out, with every picture drawn, and
//! the page's scripts only choose what to show.

mod album;
mod collections;
mod contents;
mod deaths;
mod page;
mod replay;
mod steps;
mod tally;

pub use contents::{FORM_STEPS, Page};
use reduce_runtime::Value;
use reduce_runtime::inspect::Sample;

use super::graphs::{Graph, Snapshot, Style};
use super::statistics::heap_profile::census;
use super::stepper::peek::Numbers;
use super::stepper::steps::Narrator;
use super::stepper::term::{Line, State};
use crate::inspector::Inspector;
use crate::source::Span;
use album::Album;
use contents::Contents;
use replay::{Frame, Witnessed};

/// The nodes that may be visited, over the whole run, to sample the heap at each step.
const CENSUS_BUDGET: usize = 2_000_000;
/// Of the steps that a page does not keep, one in this many is sampled, up to a number of samples.
const CENSUS_STRIDE: usize = 128;
const MAX_STRIDING_SAMPLES: usize = 2000;
/// What a report may take however small the heap is.
const MIN_BYTES: usize = 8 << 20;
/// Enough for the graphs of a report with the default limits to be laid out together.
const MAX_BATCH_BYTES: usize = 16 << 20;
/// Roughly what a moment takes besides its line.
const MOMENT_BYTES: usize = 512;

/// What the page says of a step.
#[derive(Clone)]
struct Caption {
    action: String,
    depth: usize,
    text: String,
    /// Whole sentences, to go under the text.
    notes: Vec<String>,
    span: Span,
}

impl Caption {
    fn new(action: &str, text: impl Into<String>, span: Span) -> Caption {
        Caption { action: action.into(), depth: 0, text: text.into(), notes: Vec::new(), span }
    }
}

/// One step of the page. Its picture is from just after the step, or for a reduction from just
/// before. Its output is always from just after.
#[derive(Clone)]
struct Moment {
    number: usize,
    caption: Caption,
    line: Line,
    picture: Picture,
    /// The bytes of output and of allocation so far.
    output: usize,
    allocated: u64,
}

#[derive(Clone, Copy)]
enum Picture {
    /// An index into `Album::drawn`.
    Graph(usize),
    /// A step of a collection, as an index into `Album::pictures`.
    Collection(usize),
}

#[derive(Default)]
pub struct Report {
    moments: Vec<Moment>,
    contents: Contents,
    album: Album,
    /// Roughly what the moments and the samples take, and what they and the album may.
    bytes: usize,
    max_bytes: usize,
    samples: Vec<Sample>,
    max_nodes: usize,
    budget: usize,
    /// Why the steps have ended before the run.
    cut: Option<String>,
    narrator: Narrator,
    /// A form that has begun. It is shown only if it takes a step.
    form: Option<Span>,
    /// Whether output that comes now is the latest step's own.
    is_printing: bool,
    /// Whether the latest step is a primitive that has yet to return.
    is_applying: bool,
    /// The bytes of output so far.
    output: usize,
    witnessed: Witnessed,
    collections: usize,
    /// The updates since the last collection, and whether the latest step is one.
    updates: usize,
    has_just_updated: bool,
    /// The steps of the latest collection at full speed, and the bytes allocated before it.
    late: Option<(Vec<Frame>, u64)>,
    has_failed: bool,
}

impl Report {
    /// A report takes about a quarter of `max_heap` besides the heap, so that a program which fits
    /// its limit without a report fits with one.
    pub fn new(max_nodes: usize, max_heap: usize, page: Option<Page>) -> Report {
        let max_bytes = (max_heap / 4).max(MIN_BYTES);
        let mut report = Report { max_nodes, max_bytes, ..Report::default() };
        report.contents.page = page;
        report.budget = if report.contents.is_first_page() { CENSUS_BUDGET } else { 0 };
        report
    }

    /// Whether the steps are kept a page at a time; see "Note: pages".
    pub fn has_pages(&self) -> bool {
        self.contents.page.is_some()
    }

    /// Whether the rest of the run could add nothing to this page.
    pub fn is_complete(&self) -> bool {
        self.contents.is_complete()
    }

    /// Whether the report has used up its memory, and must be cut short. A page is small enough.
    pub fn is_full(&self) -> bool {
        !self.has_pages() && self.bytes + self.album.bytes() > self.max_bytes
    }

    /// The latest step, if it is kept.
    fn latest(&mut self) -> Option<&mut Moment> {
        self.moments.last_mut().filter(|moment| moment.number + 1 == self.contents.count)
    }

    /// Counts a step, and keeps it if it has anything to show.
    fn push(&mut self, caption: Caption, shown: Option<(Line, Picture)>, allocated: u64) {
        let (number, output) = (self.contents.count, self.output);
        self.contents.count += 1;
        (self.is_printing, self.is_applying) = (false, false);
        self.has_just_updated = caption.action == "update";
        self.updates += usize::from(self.has_just_updated);
        if let Some((line, picture)) = shown {
            self.bytes += MOMENT_BYTES + line.text.capacity();
            self.moments.push(Moment { number, caption, line, picture, output, allocated });
        }
    }

    /// Adds a step that shows `state`, with `subject` marked. The state is read only if it is needed.
    fn add(
        &mut self,
        inspector: Inspector,
        caption: Caption,
        (numbers, subject): (&Numbers, Option<Value>),
        state: impl FnOnce() -> State,
    ) {
        let is_kept = self.contents.keeps(self.contents.count);
        let is_sampled = self.contents.count.is_multiple_of(CENSUS_STRIDE)
            && self.samples.len() < MAX_STRIDING_SAMPLES;
        if is_kept || is_sampled {
            self.take_census(inspector);
        }
        let mut shown = None;
        if is_kept || self.contents.is_early() {
            let state = state();
            let snapshot = Snapshot::new(inspector, numbers, self.max_nodes);
            let graph = snapshot.of_step(&state, self.narrator.result, subject);
            self.witness(&graph);
            shown = is_kept.then(|| {
                let graph = self.album.add_graph(graph, MAX_BATCH_BYTES.min(self.max_bytes / 4));
                (self.narrator.line(inspector, &state), Picture::Graph(graph))
            });
        }
        self.push(caption, shown, inspector.bytes_allocated());
    }

    fn witness(&mut self, graph: &Graph) {
        for node in &graph.nodes {
            let Some(value) = node.id.node() else { continue };
            let former = self.witnessed.nodes.entry(value).or_default();
            if node.style == Style::Application {
                *former = Some(node.clone());
            }
        }
    }

    fn take_census(&mut self, inspector: Inspector) {
        if self.budget > 0
            && let Some(sample) = census(inspector, &mut self.budget)
        {
            self.bytes += size_of_val(&sample.shares[..]);
            self.samples.push(sample);
        }
    }
}
